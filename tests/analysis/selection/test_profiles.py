import io
import json
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook
from pypdf import PdfReader

from analysis.models import Profile, Selection
from analysis.selection.profiles import profile_load
from analysis.selection.service import example_request
from catalog.models import Reducer
from rvselect.errors import InputError
from tests.analysis.selection.test_files import FILES, MOTOR_SIDE, upload

URL = "/api/v1/profiles/"
INDEXING = example_request("indexing")


@pytest.fixture
def profile(owner_api):
    response = owner_api.post(URL, {"name": "Table", **INDEXING})
    assert response.status_code == 201, response.content
    return f"{URL}{response.json()['id']}/"


@pytest.fixture
def logged(owner_api):
    response = upload(owner_api, "motor-side-gbk.csv", {"name": "Log", "trace": MOTOR_SIDE}, URL)
    assert response.status_code == 201, response.content
    return f"{URL}{response.json()['id']}/"


def stored(client, profile):
    return f"/api/v1/selections/{client.post(profile + 'select/').json()['id']}/"


def test_export_is_the_request_as_it_was_sent(owner_api, profile):
    assert owner_api.get(profile + "export/").json() == INDEXING


def test_what_is_read_can_be_written_back(owner_api, profile):
    read = owner_api.get(profile).json()
    assert owner_api.put(profile, {**read, "name": "New"}).json()["name"] == "New"
    assert owner_api.get(profile + "export/").json() == INDEXING


def test_an_edit_replaces_removes_and_keeps_fields(owner_api, profile):
    table = example_request("rotary-table")
    assert owner_api.patch(profile, {**table, "max_tilt_arcmin": None}).status_code == 200
    kept = {name: INDEXING[name] for name in ("emergency_stop", "external_load")}
    assert owner_api.get(profile + "export/").json() == table | kept
    assert round(owner_api.get(profile).json()["duty"]["mean_torque_nm"], 1) == 110.2


@pytest.mark.parametrize(
    "change", [{"segments": None}, {"name": ""}, {"max_tilt": None}, {"filters": {"models": ["X"]}}]
)
def test_a_bad_edit_changes_nothing(owner_api, profile, change):
    before = owner_api.get(profile).json()
    response = owner_api.patch(profile, change)
    assert response.status_code == 400
    assert response.json()["errors"][0]["field"].startswith(next(iter(change)))
    assert owner_api.get(profile).json() == before


def test_the_file_is_kept_byte_for_byte_through_edits_and_copies(owner_api, logged, django_capture_on_commit_callbacks):
    assert owner_api.patch(logged, {"required_life_h": 9000}).json()["file_name"] == "motor-side-gbk.csv"
    original = Path(Profile.objects.get().file.path)
    copy = owner_api.post(logged + "copy/").json()
    with django_capture_on_commit_callbacks(execute=True):
        owner_api.delete(logged)
    assert (copy["name"], original.exists()) == ("Log (copy)", False)
    download = owner_api.get(f"{URL}{copy['id']}/file/")
    assert b"".join(download.streaming_content) == (FILES / "motor-side-gbk.csv").read_bytes()
    answer = owner_api.post(f"{URL}{copy['id']}/select/").json()
    assert (round(answer["duty"]["mean_torque_nm"], 2), answer["required_life_h"]) == (400.44, 9000)


def test_a_new_file_does_not_inherit_the_old_ones_conversion(owner_api, logged):
    edited = upload(owner_api, "clean.csv", url=logged, method="patch").json()
    assert round(edited["duty"]["mean_torque_nm"], 2) == 400.44


def test_segments_replace_a_file(owner_api, logged):
    assert owner_api.patch(logged, {"segments": INDEXING["segments"]}).json()["file_name"] is None
    assert owner_api.get(logged + "file/").status_code == 404


def test_a_missing_file_is_explained(owner_api, logged):
    Path(Profile.objects.get().file.path).unlink()
    assert "Upload it again" in owner_api.post(logged + "select/").json()["detail"]


def test_another_user_sees_nothing(owner_api, stranger_api, stranger, logged):
    selection = stored(owner_api, logged)
    calls = [(method, logged) for method in ("get", "put", "patch", "delete")]
    calls += [("get", logged + "file/"), ("get", logged + "export/"), ("post", logged + "copy/")]
    calls += [("post", logged + "select/"), ("get", selection), ("delete", selection)]
    assert {getattr(stranger_api, method)(url).status_code for method, url in calls} == {404}
    assert stranger_api.get(URL).json()["count"] == stranger_api.get("/api/v1/selections/").json()["count"] == 0
    with pytest.raises(InputError, match="no profile"):
        profile_load(stranger, Profile.objects.get().pk)


@pytest.mark.process
def test_later_edits_never_change_a_stored_selection(owner_api, profile):
    url = stored(owner_api, profile)
    before = owner_api.get(url).json()
    assert (before["recommended"], before["ratings_changed"]) == ("RV-50C", False)
    assert before["ratings"]["RV-50C"]["allowable_moment_nm"] == 1764

    Reducer.objects.filter(model="RV-50C").update(allowable_moment_nm=1000)
    Reducer.objects.filter(model="RV-100C").delete()
    owner_api.patch(profile, {"required_life_h": 1})
    owner_api.delete(profile)

    changes = [
        {"model": "RV-50C", "field": "allowable_moment_nm", "was": 1764, "now": 1000},
        {"model": "RV-100C", "field": "model", "was": "RV-100C", "now": None},
    ]
    assert owner_api.get(url).json() == before | {"profile": None, "ratings_changed": True, "rating_changes": changes}
    assert "The catalog has changed since" in pdf_text(owner_api.get(url + "report.pdf"))


def pdf_text(response):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages).split())


@pytest.mark.parametrize("example", ["indexing", "strain-wave", "rotary-table", "arm-with-motor"])
@pytest.mark.process
def test_reports_hold_the_answer(owner_api, example):
    created = owner_api.post(URL, {"name": "=转台 #[θ]", **example_request(example)}).json()
    url = stored(owner_api, f"{URL}{created['id']}/")
    answer = owner_api.get(url).json()
    text = pdf_text(owner_api.get(url + "report.pdf"))
    assert f"{answer['recommended']} is recommended" in text
    assert "=转台 #[θ]" in text
    book = load_workbook(io.BytesIO(owner_api.get(url + "report.xlsx").content))
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert any(cell.value == pytest.approx(answer["duty"]["mean_torque_nm"]) for cell in cells)
    assert not any(cell.data_type == "f" for cell in cells)


@pytest.mark.process
def test_a_report_when_the_filters_leave_nothing(owner_api, profile):
    owner_api.patch(profile, {"filters": {"max_mass_kg": 0.01}})
    assert "No reducer in the catalog meets" in pdf_text(owner_api.get(stored(owner_api, profile) + "report.pdf"))


def test_the_admin_validates_and_saves_a_profile(admin_client, owner):
    url, form = "/admin/analysis/profile/add/", {"owner": owner.pk, "name": "By admin"}
    refused = admin_client.post(url, {**form, "request": json.dumps({"segments": []})})
    assert "The cycle is empty" in refused.text
    file = SimpleUploadedFile("clean.csv", (FILES / "clean.csv").read_bytes())
    assert admin_client.post(url, {**form, "request": "", "upload": file}).status_code == 302
    assert round(profile_load(owner, Profile.objects.get().pk)["mean_torque_nm"], 2) == 400.44
    assert "400.4" in admin_client.get("/admin/analysis/profile/").text


def test_the_admin_shows_a_selection_and_cannot_edit_it(admin_client, owner_api, profile):
    stored(owner_api, profile)
    url = f"/admin/analysis/selection/{Selection.objects.get().pk}/change/"
    assert "RV-50C is recommended" in admin_client.get(url).text
    assert admin_client.post(url, {"name": "Other"}).status_code == 403
