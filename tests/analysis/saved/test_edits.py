"""Two people at once, with each order of their steps forced. `test_races.py` has real ones."""

import json
import re

import pytest

from analysis.models import AxisSet, Profile, Project, Selection
from analysis.saved import axis_sets, profiles
from tests.analysis.saved.support import duty, log, multipart, text_of
from tests.support.pages import form_values


def form_of(page, name):
    return dict(form_values(re.search(rf'<form id="{name}".*?</form>', page.text, re.DOTALL)[0]).lists())


def meanwhile(monkeypatch, module, function, step):
    """Has `step` happen once, in the middle of the next calculation."""
    calculate = getattr(module, function)

    def interrupted(*arguments):
        monkeypatch.setattr(module, function, calculate)
        result = calculate(*arguments)
        step()
        return result

    monkeypatch.setattr(module, function, interrupted)


@pytest.mark.parametrize("route", ["profiles", "axis-sets", "jobs", "projects"])
def test_a_write_with_a_stale_etag_is_refused(ann, route):
    make = {"profiles": ann.profile, "axis-sets": ann.axes, "jobs": ann.job, "projects": ann.project}
    path = f"{route}/{make[route]()}/"
    first = ann.ask("get", path)["ETag"]
    second = ann.ask("patch", path, {"name": "Second"}, headers={"If-Match": first})["ETag"]

    assert first != second == ann.ask("get", path)["ETag"]
    assert ann.ask("patch", path, {"name": "Third"}, headers={"If-Match": first}).status_code == 412
    assert ann.ask("delete", path, headers={"If-Match": first}).status_code == 412
    assert ann.do("get", path)["name"] == "Second"
    assert ann.ask("delete", path, headers={"If-Match": second}).status_code == 204


def test_a_stale_etag_stops_a_replacement_a_selection_and_a_change_of_sharing(ann, bob, project, uploads):
    path = f"profiles/{ann.profile()}/"
    stale = {"If-Match": ann.ask("get", path)["ETag"]}
    assert ann.ask("patch", path, {"required_life_h": 1e4})["ETag"] == ann.ask("get", path)["ETag"]
    assert ann.ask("put", path, headers=stale, **multipart({"name": "X"}, file=log(1))).status_code == 412
    assert ann.ask("post", f"{path}select/", headers=stale).status_code == 412
    assert uploads() == []

    stale = {"If-Match": ann.ask("get", f"projects/{project}/shares/")["ETag"]}
    ann.unshare(project, bob)
    assert ann.ask("post", f"projects/{project}/link/", headers=stale).status_code == 412


def test_patches_to_different_fields_both_hold(ann, bob, project, monkeypatch):
    paths = {
        profiles: f"profiles/{ann.profile(project=project)}/",
        axis_sets: f"axis-sets/{ann.axes(project=project)}/",
    }
    for module, function in ((profiles, "run_selection"), (axis_sets, "select_axes")):
        path = paths[module]
        meanwhile(monkeypatch, module, function, lambda path=path: bob.do("patch", path, {"name": "B", "limit": 2}))
        answer = ann.do("patch", path, {"required_life_h": 9000})
        request = answer.get("request", answer)
        assert (answer["name"], request["limit"], request["required_life_h"]) == ("B", 2, 9000)


def test_a_slow_edit_keeps_a_file_that_was_just_replaced(ann, monkeypatch, uploads, django_capture_on_commit_callbacks):
    path = f"profiles/{ann.logged_profile(100)}/"
    meanwhile(
        monkeypatch, profiles, "run_selection", lambda: ann.do("patch", path, **multipart({}, file=log(7, "b.csv")))
    )
    with django_capture_on_commit_callbacks(execute=True):
        answer = ann.do("patch", path, {"required_life_h": 9000})

    assert (answer["file_name"], answer["duty"]["peak_torque_nm"]) == ("b.csv", 14)
    assert [file.read_bytes() for file in uploads()] == [log(7).read()]


def test_a_slow_edit_does_not_bring_back_what_was_deleted(ann, monkeypatch, uploads):
    path = f"profiles/{ann.profile()}/"
    meanwhile(monkeypatch, profiles, "run_selection", lambda: ann.do("delete", path))

    assert ann.ask("patch", path, **multipart({}, file=log(100))).status_code == 404
    assert (Profile.objects.count(), uploads()) == (0, [])


def test_an_edit_of_the_notes_does_not_bring_back_a_link(ann, bob, project, monkeypatch):
    from analysis.api.projects import ProjectSerializer

    ann.do("post", f"projects/{project}/link/")
    meanwhile(monkeypatch, ProjectSerializer, "validate", lambda: ann.do("delete", f"projects/{project}/link/"))
    bob.do("patch", f"projects/{project}/", {"notes": "Two shifts"})

    assert Project.objects.values_list("notes", "link_key").get() == ("Two shifts", "")


def test_a_stale_save_of_a_profile_says_what_changed_and_keeps_the_result(ann, bob, project):
    profile = ann.profile(project=project)
    form = form_of(ann.browser.get(f"/?profile={profile}"), "select-form")
    bob.do("patch", f"profiles/{profile}/", {"required_life_h": 20000, **duty(300)})
    draft = ann.browser.post("/", form | {"max_backlash_arcmin": "2"})["Location"]

    page = ann.browser.post(
        f"{draft}save/", {"name": "Mine", "update": "1", "project": "new", "new_project": "P"}, follow=True
    )
    assert page.context["saving"].changes == ["Required life: now 20\u00a0000 h.", "Segments: changed."]
    assert (form_of(page, "save")["name"], form_of(page, "save")["new_project"]) == (["Mine"], ["P"])
    assert (Profile.objects.get().request["required_life_h"], Project.objects.count()) == (20000, 1)

    seen = Profile.objects.get().snapshot
    bob.do("patch", f"profiles/{profile}/", {"name": "Bob's"})
    ann.browser.post(f"{draft}save/", {"name": "Mine", "replace": seen})
    assert not Selection.objects.exists()
    ann.browser.post(f"{draft}save/", {"name": "Mine", "replace": Profile.objects.get().snapshot})
    assert Profile.objects.get().request["max_backlash_arcmin"] == 2


def test_a_stale_save_of_several_axes_is_refused(ann, bob, project):
    axes = ann.axes(project=project)
    form = form_of(ann.browser.get(f"/robot/?saved={axes}"), "axes-form")
    bob.do("patch", f"axis-sets/{axes}/", **multipart({}, file=log(450, "new.csv")))
    draft = ann.browser.post("/robot/", form)["Location"]

    page = ann.browser.post(f"{draft}save/", {"name": "Arm", "update": "1"}, follow=True)
    assert page.context["saving"].changes == ["Its file has been replaced by new.csv."]
    assert AxisSet.objects.current().get().file_name == "new.csv"


def test_an_update_that_keeps_the_file_is_no_change_of_file(ann):
    profile = ann.logged_profile()
    before = Profile.objects.get().file.name
    draft = ann.browser.post("/", form_of(ann.browser.get(f"/?profile={profile}"), "select-form"))["Location"]

    for _ in range(2):
        ann.browser.post(f"{draft}save/", {"name": "Log", "update": "1"})
    assert (Profile.objects.get().file.name, Selection.objects.count()) == (before, 2)


def test_an_update_of_what_is_gone_is_not_saved_as_new_unasked(ann):
    profile = ann.profile()
    draft = ann.browser.post("/", form_of(ann.browser.get(f"/?profile={profile}"), "select-form"))["Location"]
    ann.do("delete", f"profiles/{profile}/")

    assert "has been deleted" in text_of(ann.browser.post(f"{draft}save/", {"name": "A", "update": "1"}, follow=True))
    assert not Profile.objects.exists()


def test_a_refused_update_creates_no_project_and_its_name_stays_with_its_own_draft(ann, bob, project):
    def draft_of(profile):
        return bob.browser.post("/", form_of(bob.browser.get(f"/?profile={profile}"), "select-form"))["Location"]

    typed = {"name": "Abandoned", "update": "1", "project": "new", "new_project": "Bob's"}
    bob.browser.post(f"{draft_of(ann.profile(project=project))}save/", typed)
    assert (Project.objects.count(), Profile.objects.get().name) == (1, "Table")

    page = bob.browser.get(draft_of(bob.profile(name="Other")))
    assert (form_of(page, "save")["name"], "Update “Other”" in page.text) == (["Other"], True)


def test_a_stale_save_of_a_projects_details_keeps_both_edits(ann, bob, project):
    address = f"/projects/{project}/"
    form = form_of(ann.browser.get(address), "details-form")
    bob.do("patch", f"projects/{project}/", {"customer": "Second customer"})

    page = ann.browser.post(address, form | {"notes": "Two shifts"})
    assert (page.context["changes"], Project.objects.get().notes) == (["Customer: now “Second customer”."], "")
    ann.browser.post(address, form_of(page, "details-form"))
    assert Project.objects.values_list("customer", "notes").get() == ("Second customer", "Two shifts")


def test_a_stale_save_in_the_admin_is_refused_once(ann, admin_client):
    profile = ann.profile()
    address = f"/admin/analysis/profile/{profile}/change/"
    form = {
        "owner": ann.user.pk,
        "name": "By admin",
        "request": json.dumps(duty(1)),
    }
    opened = admin_client.get(address).context["adminform"].form["opened_as"].value()
    ann.do("patch", f"profiles/{profile}/", {"required_life_h": 9000})

    refused = admin_client.post(address, form | {"opened_as": opened})
    assert Profile.objects.get().name == "Table"
    admin_client.post(address, form | {"opened_as": refused.context["adminform"].form["opened_as"].value()})
    assert Profile.objects.get().name == "By admin"
