import pytest

from analysis import access
from analysis.models import Job, Profile, Project, Selection
from analysis.saved import items, profiles
from tests.analysis.saved.support import cells_of, duty, finish, log, multipart, reported, text_of


@pytest.mark.parametrize("still_reads", [False, True])
@pytest.mark.slow
def test_a_former_editor_reads_their_own_work_and_changes_nothing(ann, bob, project, still_reads):
    anns = ann.profile(100, project)
    ann.select(anns)
    selection = bob.select(anns, 900)
    profile = bob.profile(project=project, name="Bob's")
    bob.select(profile)
    axes = bob.axes(project=project)
    job = bob.job(project)
    before = reported(project)
    ann.share(project, bob, can_edit=False) if still_reads else ann.unshare(project, bob)

    paths = [f"profiles/{profile}/", f"selections/{selection}/", f"axis-sets/{axes}/", f"jobs/{job}/"]
    writes = [("post", f"profiles/{profile}/select/", None), ("post", f"jobs/{job}/run-again/", None)]
    writes += [("delete", path, None) for path in paths]
    writes += [("patch", path, {"project": None}) for path in paths if "selections" not in path]
    assert {bob.ask(*write).status_code for write in writes} == {403}
    buttons = [f"/profiles/{profile}/select/", f"/jobs/{job}/run-again/", f"/axes/{axes}/run-again/"]
    buttons += [f"/saved/selection/{selection}/delete/", f"/jobs/{job}/delete/", f"/projects/move/job/{job}/"]
    for button in buttons:
        assert "which you may not change" in text_of(bob.browser.post(button, follow=True)), button
    assert {bob.ask("get", path).status_code for path in paths} == {200}
    assert reported(project) == before
    assert (Selection.objects.count(), Job.objects.count()) == (3, 1)


@pytest.mark.slow
def test_a_former_editor_learns_nothing_that_was_entered_since(ann, bob, project):
    selection = bob.select(bob.profile(project=project))
    reports = [f"selections/{selection}/", f"axis-sets/{bob.axes(project=project)}/", f"jobs/{bob.job(project)}/"]
    assert "First customer" in cells_of(bob.ask("get", f"{reports[0]}report.xlsx"))
    ann.unshare(project, bob)
    ann.do("patch", f"projects/{project}/", {"name": "Secret cell", "customer": "Secret Ltd", "author": "Secret man"})

    for report in reports:
        assert "Secret" not in cells_of(bob.ask("get", f"{report}report.xlsx"))
    for page in ("/saved/", f"/selections/{selection}/"):
        assert "Secret" not in bob.browser.get(page).text
    assert bob.do("get", "selections/?search=secret")["count"] == 0


def test_what_a_former_editor_saved_passes_to_the_project_when_it_is_edited(ann, bob, project):
    paths = [f"profiles/{bob.logged_profile(project=project)}/", f"axis-sets/{bob.axes(project=project)}/"]
    ann.unshare(project, bob)

    for path in paths:
        ann.do("patch", path, **multipart({}, file=log(7, "secret.csv")))
        assert {bob.ask("get", path + rest).status_code for rest in ("", "file/")} == {404}
    assert "Author | ann" in cells_of(ann.ask("get", f"{paths[1]}report.xlsx"))
    assert "secret" not in bob.browser.get("/saved/?history=1").text


def test_a_job_that_ends_after_its_owners_share_stays_out_of_the_project(ann, bob, project):
    first = ann.job(project)
    again = bob.do("post", f"jobs/{first}/run-again/")["id"]
    ann.unshare(project, bob)
    finish(again)

    assert (ann.do("get", f"jobs/{first}/")["superseded"], len(reported(project))) == (False, 1)
    assert bob.do("get", f"jobs/{again}/")["project"] is None


def test_running_a_colleagues_job_again_does_not_make_it_ones_own(ann, bob, project):
    first = ann.job(project)
    again = finish(bob.do("post", f"jobs/{first}/run-again/")["id"])
    bob.do("delete", f"jobs/{first}/")
    assert bob.ask("patch", f"jobs/{again}/", {"project": bob.project("Bob's")}).status_code == 400

    ann.do("delete", f"projects/{project}/")
    assert [person.ask("post", f"jobs/{again}/run-again/").status_code for person in (ann, bob)] == [202, 403]


def test_the_right_is_checked_after_the_calculation(ann, bob, project, monkeypatch):
    profile = Profile.objects.get(pk=ann.profile(project=project))
    select = profiles.run_selection

    def select_while_the_share_ends(*arguments):
        ann.unshare(project, bob)
        return select(*arguments)

    monkeypatch.setattr(profiles, "run_selection", select_while_the_share_ends)
    with pytest.raises(access.GoneError):
        profiles.select_profile(profile, bob.user)
    ann.share(project, bob)
    assert bob.ask("post", "profiles/", {"name": "Late", "project": project, **duty(100)}).status_code == 400
    assert (Profile.objects.count(), Selection.objects.count()) == (1, 0)


def test_a_profile_moves_with_all_its_selections_whoever_made_them(ann, bob, project):
    profile = ann.profile(100, project)
    selections = [ann.select(profile), bob.select(profile, 900)]
    assert bob.ask("patch", f"profiles/{profile}/", {"project": None}).status_code == 400
    bob.browser.post(f"/projects/move/selection/{selections[1]}/", {"project": bob.project("Bob's")})
    assert len(reported(project)) == 1

    for place in (ann.project("Other"), None):
        ann.do("patch", f"profiles/{profile}/", {"project": place})
        assert [ann.do("get", f"selections/{pk}/")["project"] for pk in selections] == [place, place]
        assert bob.ask("delete", f"selections/{selections[1]}/").status_code == 403
    assert reported(project) == []


@pytest.mark.slow
def test_the_projects_page_offers_what_each_role_may_do(ann, bob, project):
    selection = bob.select(bob.profile(project=project, name="Bob's"))
    bare = bob.profile(project=project, name="Bare")
    moves = [f"/projects/move/selection/{selection}/", f"/projects/move/profile/{bare}/"]
    moves += [f"/projects/move/axes/{bob.axes(project=project)}/", f"/projects/move/job/{bob.job(project)}/"]
    anns = ann.select(ann.profile(project=project))
    address = f"/projects/{project}/"

    assert f"/saved/selection/{anns}/delete/" in bob.browser.get(address).text
    assert f"/projects/move/selection/{anns}/" not in bob.browser.get(address).text
    ann.share(project, bob, can_edit=False)
    assert "/copy/" in bob.browser.get(address).text
    assert "/delete/" not in bob.browser.get(address).text
    for move in moves:
        assert move in ann.browser.get(address).text
        assert ann.browser.post(move, {"next": address})["Location"] == address
    assert [name for name, *_ in reported(project)] == ["Table"]
    assert bob.ask("delete", f"selections/{selection}/").status_code == 204


def test_a_readers_copy_is_their_own(ann, bob, project):
    profile = ann.logged_profile(project=project)
    ann.share(project, bob, can_edit=False)
    bob.browser.post(f"/profiles/{profile}/copy/")

    (copy,) = bob.do("get", "profiles/")["results"]
    assert (copy["project"], copy["file_name"]) == (None, "log.csv")
    assert bob.do("post", f"profiles/{copy['id']}/select/")["revision"] == 1


def test_a_button_goes_back_to_this_site_only(ann):
    answer = ann.browser.post(f"/saved/profile/{ann.profile()}/delete/", {"next": "//elsewhere.invalid/"})
    assert answer["Location"] == "/saved/"


def test_a_failed_share_says_so_at_its_field_and_keeps_what_was_typed(ann, project):
    page = ann.browser.post(f"/projects/{project}/sharing/", {"username": "bobb", "access": "edit"}).text
    section = page[page.index('id="sharing"') :]
    assert all(part in section for part in ('id="share-error"', 'value="bobb" autofocus', 'value="edit" selected'))


def test_a_deactivated_owners_link_stops_and_an_admin_hands_the_project_over(ann, bob, project, client, admin_client):
    selection = ann.select(ann.profile(project=project))
    link = ann.do("post", f"projects/{project}/link/")["link"]
    ann.user.is_active = False
    ann.user.save()
    assert {client.get(link + rest).status_code for rest in ("", "report.xlsx", f"selection/{selection}/")} == {404}

    address = f"/admin/analysis/project/{project}/change/"
    page = admin_client.get(address).text
    assert "Table: RV-25N" in page
    assert Project.objects.get().link_key not in page
    assert admin_client.post(address, {"owner": bob.user.pk}).status_code == 302

    assert bob.do("get", f"projects/{project}/shares/") == {"shares": [], "link": None}
    assert "Author | ann" in cells_of(bob.ask("get", f"selections/{selection}/report.xlsx"))
    items.refile(Selection.objects.get(), bob.user, items.Filing(project=None))
    assert Profile.objects.get().project is None


def test_an_admin_closes_a_project(ann, bob, project, client, admin_client):
    link = ann.do("post", f"projects/{project}/link/")["link"]
    admin_client.post("/admin/analysis/project/", {"action": "close", "_selected_action": [project]})

    assert client.get(link).status_code == bob.ask("get", f"projects/{project}/").status_code == 404
    assert ann.ask("get", f"projects/{project}/").status_code == 200
