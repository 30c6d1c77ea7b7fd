from importlib import import_module
from uuid import uuid4

import pytest
from django.apps import apps
from django.contrib.auth.models import User
from django.db import connection
from django.test.utils import CaptureQueriesContext

from analysis.models import AxisSet, Draft, Job, Profile, Project, Selection
from analysis.projects.document import project_document
from analysis.selection.service import example_request
from tests.analysis.saved.support import UNITS, cells_of, duty, finish, log, multipart, reported, text_of


def headline(project):
    return project_document(Project.objects.get(pk=project)).headline


def test_a_superseded_selection_never_comes_back(ann, project):
    profile = ann.profile(project=project)
    *_, latest = (ann.select(profile, torque) for torque in (100, 300, 900))
    assert reported(project) == [("Table", "RV-100N", "pass")]

    ann.do("delete", f"profiles/{profile}/")
    assert reported(project) == [("Table", "RV-100N", "pass")]
    ann.do("delete", f"selections/{latest}/")
    assert reported(project) == []


def test_a_project_does_not_pass_while_a_profile_is_ahead_of_its_selection(ann, project):
    ann.select(ann.profile(project=project, name="Other"))
    profile = ann.profile(100, project)
    selection = ann.select(profile)
    ann.do("patch", f"profiles/{profile}/", {"name": "Renamed"})
    assert headline(project).tone == "pass"

    ann.do("patch", f"profiles/{profile}/", duty(900))
    assert reported(project)[1] == ("Table", "RV-25N", "warning")
    ann.do("delete", f"selections/{selection}/")
    assert (len(reported(project)), headline(project).tone) == (1, "warning")


def test_deleting_an_edited_profile_does_not_clear_its_selection(ann, project):
    profile = ann.profile(100, project)
    ann.select(profile)
    ann.do("patch", f"profiles/{profile}/", duty(900))
    ann.do("delete", f"profiles/{profile}/")

    assert reported(project) == [("Table", "RV-25N", "warning")]


def test_deleting_a_cancelled_run_keeps_the_result_and_its_revision_is_not_used_again(ann, project):
    first = ann.job(project)
    second = ann.do("post", f"jobs/{first}/run-again/")["id"]
    ann.do("post", f"jobs/{second}/cancel/")
    ann.browser.post(f"/saved/job/{second}/delete/")

    assert len(reported(project)) == 1
    assert ann.do("post", f"jobs/{first}/run-again/")["revision"] == 3


def test_a_projects_revision_rises_with_whatever_changes_its_report(ann, project, admin_client):
    revisions = []

    def noted(result=None):
        revisions.append(Project.objects.get().revision)
        return result

    noted()
    profile = noted(ann.profile(project=project))
    selection = noted(ann.select(profile))
    noted(ann.do("post", f"profiles/{profile}/copy/"))
    noted(ann.job(project))
    noted(ann.do("patch", f"projects/{project}/", {"notes": "New"}))
    noted(admin_client.post(f"/admin/analysis/selection/{selection}/delete/", {"post": "yes"}))
    assert revisions == sorted(set(revisions))


def test_an_upgrade_finds_the_lineages_of_what_was_stored(ann, project):
    find_lineages = import_module("analysis.migrations.0010_lineages").find_lineages
    for name in ("Kept", "Deleted"):
        profile = ann.profile(project=project, name=name)
        for torque in (100, 300, 900):
            ann.select(profile, torque)
    ann.do("delete", f"profiles/{profile}/")
    Selection.objects.update(superseded=False, profile_edited=False, revision=1, keeper=None, lineage=uuid4())

    find_lineages(apps, None)

    assert reported(project) == [("Kept", "RV-100N", "pass"), ("Deleted", "RV-100N", "pass")]
    assert ann.do("post", f"profiles/{Profile.objects.get().pk}/select/")["revision"] == 4


def test_a_job_that_is_run_again_is_superseded_once_the_new_one_succeeds(ann, bob, project):
    first = ann.job(project)
    cancelled = bob.do("post", f"jobs/{first}/run-again/")["id"]
    bob.do("post", f"jobs/{cancelled}/cancel/")
    third = bob.do("post", f"jobs/{first}/run-again/")["id"]
    assert not ann.do("get", f"jobs/{first}/")["superseded"]

    finish(third)
    assert list(Job.objects.current().values_list("pk", "revision")) == [(third, 3)]
    assert len(reported(project)) == 1


def test_a_robot_keeps_its_id_and_its_earlier_revisions(ann, project, uploads, django_capture_on_commit_callbacks):
    axes = ann.axes(100, project)
    with django_capture_on_commit_callbacks(execute=True):
        edited = ann.do("patch", f"axis-sets/{axes}/", **multipart({}, file=log(450, "new.csv")))
    earlier = AxisSet.objects.get(superseded=True)

    assert (edited["id"], edited["revision"], edited["recommended"]) == (axes, 2, "RV-100N")
    assert (earlier.revision, earlier.recommended, len(uploads())) == (1, "RV-25N", 1)
    assert ann.do("get", "axis-sets/")["count"] == len(reported(project)) == 1
    assert "superseded" in cells_of(ann.ask("get", f"axis-sets/{earlier.pk}/report.xlsx"))
    assert ann.ask("patch", f"axis-sets/{earlier.pk}/", {}).status_code == 400
    with django_capture_on_commit_callbacks(execute=True):
        ann.do("delete", f"axis-sets/{axes}/")
    assert (AxisSet.objects.count(), uploads()) == (0, [])


@pytest.mark.slow
def test_revisions_share_a_document_number_and_never_a_revision(ann):
    profile = ann.profile()
    first, second = ann.select(profile), ann.select(profile)
    ann.do("delete", f"selections/{second}/")
    third = ann.select(profile)

    number = f"SEL-{Profile.objects.get().lineage.hex[:8].upper()}"
    assert f"{number}, revision 1" in cells_of(ann.ask("get", f"selections/{first}/report.xlsx"))
    assert f"{number}, revision 3" in cells_of(ann.ask("get", f"selections/{third}/report.xlsx"))


def test_a_projects_report_sums_up_what_to_order(ann, project):
    for name, torque in (("Left", 100), ("Right", 100), ("Lift", 900), ("Too much", 9000)):
        ann.select(ann.profile(torque, project, name))

    parts = next(block for block in project_document(Project.objects.get()).section("order").blocks)
    # The maker's masses are 3.8 and 13 kg.
    assert [(row[0], row[2], row[-1]) for row in parts.rows] == [
        (2, "Nabtesco RV-25N", pytest.approx(7.6)),
        (1, "Nabtesco RV-100N", pytest.approx(13)),
    ]


def test_select_again_runs_the_selections_own_input(ann):
    profile = ann.profile()
    old, latest = ann.select(profile, 100), ann.select(profile, 900)

    assert "/select/" in ann.browser.post(f"/selections/{old}/run-again/")["Location"]
    assert (Draft.objects.get().answer["recommended"], Selection.objects.count()) == ("RV-25N", 2)
    assert Draft.objects.get().profile is None
    ann.browser.post(f"/selections/{latest}/run-again/")
    assert Selection.objects.current().values_list("revision", "recommended").get() == (3, "RV-100N")


def test_an_older_selection_keeps_its_headroom_until_the_file_is_replaced(ann):
    profile = ann.logged_profile(trace={"end_s": 9})
    older = ann.select(profile)
    address = f"/selections/{older}/headroom/?model=RV-25N"
    before = ann.browser.get(address).context["headroom"]

    ann.do("patch", f"profiles/{profile}/", {"trace": {"start_s": 10}})
    ann.select(profile)
    assert ann.browser.get(address).context["headroom"] == before
    assert before[0].text in cells_of(ann.ask("get", f"selections/{older}/report.xlsx"))

    ann.do("patch", f"profiles/{profile}/", **multipart({}, file=log(120)))
    assert "no longer holds" in ann.browser.get(address).context["fault"]


def test_a_report_of_all_axes_has_their_headroom(ann):
    axes = ann.axes(100)
    (shown,) = ann.browser.get(f"/axes/{axes}/0/headroom/?model=RV-25N").context["headroom"]

    assert shown.text in cells_of(ann.ask("get", f"axis-sets/{axes}/report.xlsx"))


def test_a_browser_gets_a_page_for_a_report_that_cannot_be_made(ann, client):
    address = f"/api/v1/selections/{ann.select(ann.profile())}/report.pdf?model=RV-6X"
    as_browser = {"Accept": "text/html,application/xhtml+xml,*/*;q=0.8"}

    page = ann.browser.get(address, headers=as_browser)
    assert (page.status_code, 'id="error-message"' in page.text) == (400, True)
    assert ann.browser.get(address).json()["errors"][0]["field"] == "model"
    assert client.get(address, headers=as_browser).status_code == 401
    assert 'id="error-message"' in ann.browser.get("/api/v1/profiles/99/file/", headers=as_browser).text


def test_a_comparison_rates_the_old_unit_in_the_new_case(ann):
    profile = ann.do("post", "profiles/", {"name": "Table", "limit": 1, **duty(100)})["id"]
    cases = [ann.select(profile), ann.select(profile, 900)]

    page = ann.browser.get("/selections/compare/", {"case": cases})
    (part,) = (part for part in page.context["different"] if part.title == "Each unit in every case")
    verdicts = {line.label: [cell["unit"]["verdict"] for cell in line.cells] for line in part.lines}
    assert verdicts == {"RV-25N": ["pass", "fail"], "RV-100N": ["pass", "pass"]}


def test_deleting_an_account_leaves_colleagues_work_as_it_was(ann, bob, project, admin_client):
    anns, outside = ann.profile(100, project), ann.profile(100, project, "Moved out")
    ann.select(anns)
    latest = bob.select(anns, 900)
    moved = bob.select(outside)
    ann.do("patch", f"profiles/{outside}/", {"project": None})
    bobs = bob.profile(100, project, "Bob's")
    ann.select(bobs)
    ann.select(bobs, 300)
    bob.axes(project=project)
    bob.job(project)
    bob.select(bob.profile(project=bob.project("Own")))
    before = reported(project)

    address = f"/admin/auth/user/{bob.user.pk}/delete/"
    with CaptureQueriesContext(connection) as queries:
        assert "5 saved items" in text_of(admin_client.get(address))
        admin_client.post(address, {"post": "yes"})

    assert not any('"answer"' in query["sql"] or '"result"' in query["sql"] for query in queries)
    assert not User.objects.filter(username="bob").exists()
    assert reported(project) == before
    assert (Project.objects.count(), Profile.objects.count(), Selection.objects.count()) == (1, 3, 5)
    assert "Author | bob" in cells_of(ann.ask("get", f"selections/{latest}/report.xlsx"))
    assert ann.ask("get", f"selections/{moved}/").status_code == 200


def test_two_colleagues_are_deleted_at_once(ann, bob, project):
    bob.select(ann.profile(project=project))
    User.objects.all().delete()
    connection.check_constraints()
    assert not Selection.objects.exists()


@pytest.mark.parametrize("example", ["indexing", "rotary-table", "arm-with-motor", "strain-wave"])
def test_a_saved_selection_is_small_and_answers_as_it_did(ann, example):
    request = example_request(example)
    stored = ann.do("get", f"selections/{ann.select(ann.do('post', 'profiles/', {'name': 'A', **request})['id'])}/")

    assert ann.do("post", "select/", request).items() <= stored.items()
    with connection.cursor() as cursor:
        cursor.execute("SELECT request, ratings, answer, curve FROM analysis_selection")
        assert sum(len(str(value)) for value in cursor.fetchone()) < 60_000


def test_a_rename_or_a_move_opens_no_file(ann, project, uploads):
    paths = [f"profiles/{ann.logged_profile()}/", f"axis-sets/{ann.axes()}/"]
    for file in uploads():
        file.unlink()

    for path in paths:
        assert ann.do("patch", path, {"name": "New", "project": project})["name"] == "New"
        assert ann.ask("patch", path, UNITS).status_code == 400
