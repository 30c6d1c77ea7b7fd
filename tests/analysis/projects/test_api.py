import io

import orjson
import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from analysis.api import streaming
from analysis.selection.service import example_request
from tests.support.jobs import messages  # noqa: F401
from tests.support.results import finished_job

REQUEST = example_request("indexing") | {"limit": 3}
DETAILS = {"name": "Welding cell", "customer": "Müller & Söhne", "author": "A. Author", "notes": "Two shifts."}


@pytest.fixture
def project(owner_api):
    return owner_api.post("/api/v1/projects/", DETAILS).json()["id"]


@pytest.fixture
def profile(owner_api, project):
    return owner_api.post("/api/v1/profiles/", {"name": "Turntable", "project": project, **REQUEST}).json()["id"]


@pytest.fixture
def selection(owner_api, profile):
    return owner_api.post(f"/api/v1/profiles/{profile}/select/").json()["id"]


def names(answer):
    return [row["name"] for row in answer.json()["results"]]


def first_page(answer):
    return " ".join(PdfReader(io.BytesIO(answer.content)).pages[0].extract_text().split())


def test_a_project_is_found_by_name_customer_or_model(owner_api, selection):
    owner_api.post("/api/v1/projects/", {"name": "Other"})

    for words in ("welding", "Söhne", "rv-50c", "turntable cell"):
        assert names(owner_api.get("/api/v1/projects/", {"search": words})) == ["Welding cell"]
    assert names(owner_api.get("/api/v1/projects/", {"search": "RV-160E"})) == []
    assert names(owner_api.get("/api/v1/selections/", {"search": "rv-50c"})) == ["Turntable"]
    assert names(owner_api.get("/api/v1/profiles/", {"search": "Söhne"})) == ["Turntable"]


def test_nothing_is_put_into_a_project_without_the_right_to_edit_it(owner_api, stranger_api, project):
    request = {"name": "Mine", "project": project, **REQUEST}
    for can_edit, status in ((None, 400), (False, 400), (True, 201)):
        if can_edit is not None:
            owner_api.post(f"/api/v1/projects/{project}/shares/", {"username": "stranger", "can_edit": can_edit})
        assert stranger_api.post("/api/v1/profiles/", request).status_code == status
    assert names(owner_api.get("/api/v1/profiles/", {"project": project})) == ["Mine"]
    assert names(owner_api.get("/api/v1/profiles/")) == []


def test_an_editor_cannot_carry_the_owners_work_off(owner_api, stranger_api, project, profile):
    owner_api.post(f"/api/v1/projects/{project}/shares/", {"username": "stranger", "can_edit": True})
    own = stranger_api.post("/api/v1/projects/", {"name": "Own"}).json()["id"]

    assert stranger_api.patch(f"/api/v1/profiles/{profile}/", {"project": own, "name": "X"}).status_code == 400
    assert stranger_api.patch(f"/api/v1/profiles/{profile}/", {"required_life_h": 9000}).json()["name"] == "Turntable"

    owner_api.delete(f"/api/v1/projects/{project}/shares/stranger/")
    assert stranger_api.get(f"/api/v1/profiles/{profile}/").status_code == 404
    assert names(stranger_api.get("/api/v1/profiles/", {"project": project})) == []


def test_a_profile_takes_its_selections_along_and_a_put_leaves_it_where_it_is(owner_api, project, profile, selection):
    assert owner_api.put(f"/api/v1/profiles/{profile}/", {"name": "T", **REQUEST}).json()["project"] == project

    assert owner_api.patch(f"/api/v1/profiles/{profile}/", {"project": None}).json()["project"] is None
    assert owner_api.get(f"/api/v1/selections/{selection}/").json()["project"] is None


def test_deleting_a_project_keeps_what_it_held(owner_api, project, selection):
    assert owner_api.delete(f"/api/v1/projects/{project}/").status_code == 204
    assert owner_api.get(f"/api/v1/selections/{selection}/").json()["recommended"] == "RV-50C"


def test_a_link_reads_this_project_only_and_until_it_is_revoked(owner, owner_api, client, project, selection):
    outside = finished_job(owner, "matching")
    old, link = (owner_api.post(f"/api/v1/projects/{project}/link/").json()["link"] for _ in range(2))

    assert "RV-50C" in client.get(link).text
    assert "Nabtesco" in client.get(f"{link}selection/{selection}/").text
    assert client.get(f"{link}job/{outside.pk}/").status_code == 404
    assert client.get(old).status_code == 404

    assert owner_api.delete(f"/api/v1/projects/{project}/link/").json()["link"] is None
    assert {client.get(link + rest).status_code for rest in ("", "report.pdf", f"selection/{selection}/")} == {404}


@pytest.mark.usefixtures("messages")
def test_a_job_has_a_name_and_a_project(owner_api, project):
    given = {"kind": "matching", "name": "First try", "project": project}
    data = {"power_kw": 2.26, "output_speed_rpm": 15, "ratio": 111}
    job = owner_api.post("/api/v1/jobs/", given | {"input": data}).json()

    assert given.items() <= job.items()
    assert owner_api.patch(f"/api/v1/jobs/{job['id']}/", {"name": "Final"}).json()["project"] == project
    assert names(owner_api.get("/api/v1/jobs/", {"project": project})) == ["Final"]


def test_the_report_holds_each_profiles_latest_selection(owner_api, project, profile, selection):
    owner_api.patch(f"/api/v1/profiles/{profile}/", {"name": "Heavier", "max_tilt_arcmin": 0.001})
    owner_api.post(f"/api/v1/profiles/{profile}/select/")

    book = load_workbook(io.BytesIO(owner_api.get(f"/api/v1/projects/{project}/report.xlsx").content))

    assert list(book["Results"].values)[1:] == [("Heavier", "No reducer passes", "fail")]
    assert ("Customer", "Müller & Söhne", None, None) in list(book["Summary"].values)


@pytest.mark.process
def test_page_one_is_what_a_customer_signs(owner_api, selection):
    page = first_page(owner_api.get(f"/api/v1/selections/{selection}/report.pdf"))

    # The moment is 1684 N·m of 1764, which leaves 4.5 %.
    for words in ("Welding cell", "Müller & Söhne", "A. Author", "Nabtesco", "32.54", "Pass", "4.5", "Signature"):
        assert words in page


def test_a_report_is_made_for_a_unit_that_the_selection_did_not_list(owner_api, selection):
    address = f"/api/v1/selections/{selection}/report.xlsx"

    summary = [
        row[0] for row in load_workbook(io.BytesIO(owner_api.get(address, {"model": "rv-6e"}).content)).active.values
    ]

    assert any(str(text).startswith("Fail: Nabtesco RV-6E") for text in summary)
    assert owner_api.get(address, {"model": "RV-6X"}).status_code == 400


def test_a_large_page_of_profiles_is_streamed_and_says_the_same(owner_api, profile, monkeypatch):
    owner_api.post(f"/api/v1/profiles/{profile}/copy/")
    whole = owner_api.get("/api/v1/profiles/")
    monkeypatch.setattr(streaming, "AT_ONCE", 10)

    streamed = owner_api.get("/api/v1/profiles/")

    assert streamed.streaming
    assert orjson.loads(streamed.getvalue()) == whole.json()
    assert [row["segments"] for row in whole.json()["results"]] == [REQUEST["segments"]] * 2
    assert "segments" not in owner_api.get("/api/v1/profiles/?summary=true").json()["results"][0]
