import io
import json
from urllib.parse import unquote

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader
from rest_framework.authtoken.models import Token

from analysis.jobs.registry import MODULES
from analysis.models import Job
from analysis.reports import plots
from analysis.saved.kinds import job_document
from tests.support.results import finished_job

NAME = '=1+1 转台 "σ" <b> ../#a'


def pdf_text(response):
    assert (response.status_code, response["Content-Type"]) == (200, "application/pdf")
    return squeezed("".join(page.extract_text() for page in PdfReader(io.BytesIO(response.content)).pages))


def squeezed(text):
    return "".join(text.split())


def cells(book):
    return [cell for sheet in book for row in sheet.rows for cell in row]


@pytest.fixture
def selection(owner_api, settings):
    request = json.loads((settings.FIXTURES_DIR / "examples" / "indexing.json").read_bytes())
    profile = owner_api.post("/api/v1/profiles/", {"name": NAME, **request}).json()
    return owner_api.post(f"/api/v1/profiles/{profile['id']}/select/").json()


@pytest.mark.process
def test_a_selections_pdf_has_its_name_verdict_formulas_and_worked_means(owner_api, selection):
    text = pdf_text(owner_api.get(f"/api/v1/selections/{selection['id']}/report.pdf"))
    formulas = [check["formula"] for check in selection["candidates"][0]["checks"]]
    assert [part for part in [NAME, selection["recommended"], *formulas] if squeezed(part) not in text] == []
    travel = "(0.2·10 + 0.5·20 + 0.2·10)"
    assert squeezed(f"((0.2·10·600^p + 0.5·20·150^p + 0.2·10·300^p) / {travel})^(1/p) = 348.86 N·m") in text
    assert squeezed(f"Nm = {travel} / 0.9 = 15.556 rpm") in text


def test_a_selections_workbook_has_the_nearest_failures_and_each_ratio_as_numbers(owner_api, settings):
    request = json.loads((settings.FIXTURES_DIR / "examples" / "indexing.json").read_bytes())
    profile = owner_api.post("/api/v1/profiles/", {"name": NAME, **request, "filters": {"series": ["RV-C"]}}).json()
    selection = owner_api.post(f"/api/v1/profiles/{profile['id']}/select/").json()
    book = load_workbook(io.BytesIO(owner_api.get(f"/api/v1/selections/{selection['id']}/report.xlsx").content))
    rows = [row for sheet in book for row in sheet.iter_rows(values_only=True)]
    # 6000·(15/15.556)·(265/348.86)^(10/3) h. It fails moment, tilt and emergency torque too.
    life = pytest.approx(2314, abs=1)
    assert ("RV-27C", "Life", life, 15000, "h", pytest.approx(648, abs=1), 4) in rows
    assert 32.54 in [row[0] for row in rows]


def test_a_selections_workbook_has_numbers_and_its_name_as_text(owner_api, selection):
    response = owner_api.get(f"/api/v1/selections/{selection['id']}/report.xlsx")
    found = [(cell.value, cell.data_type) for cell in cells(load_workbook(io.BytesIO(response.content)))]
    assert (NAME, "s") in found
    assert (pytest.approx(selection["duty"]["mean_torque_nm"]), "n") in found
    name = f"selection-{selection['id']}-1-1-转台-σ-b-a.xlsx"
    assert unquote(response["Content-Disposition"]) == f"attachment; filename*=utf-8''{name}"


@pytest.mark.parametrize("kind", MODULES)
@pytest.mark.process
def test_every_kind_has_both_reports(owner_api, owner, kind):
    job = finished_job(owner, kind)
    document = job_document(job)
    text = pdf_text(owner_api.get(f"/api/v1/jobs/{job.pk}/report.pdf"))
    expected = [document.headline.text, "rvselect 0.0.7", *(plot.caption for plot in plots.of(document))]
    assert [part for part in expected if squeezed(part) not in text] == []

    book = load_workbook(io.BytesIO(owner_api.get(f"/api/v1/jobs/{job.pk}/report.xlsx").content))
    assert book["Summary"]["A1"].value == document.title
    assert any(isinstance(cell.value, float) for cell in cells(book))
    assert not any(cell.data_type == "f" for cell in cells(book))


def test_a_design_has_its_drawing(owner_api, owner):
    job = finished_job(owner, "design")
    response = owner_api.get(f"/api/v1/jobs/{job.pk}/disc.dxf")
    assert response["Content-Disposition"] == f'attachment; filename="design-{job.pk}-disc.dxf"'
    assert response.content.split()[-1] == b"EOF"
    missing = owner_api.get(f"/api/v1/jobs/{job.pk}/report.docx")
    assert missing.status_code == 404
    assert "report.pdf, report.xlsx, disc.dxf" in missing.json()["detail"]


@pytest.mark.parametrize("accept", ["application/pdf", "text/html", "application/json", "*/*"])
@pytest.mark.process
def test_a_token_or_a_session_gets_the_file_whatever_it_accepts(client, owner, selection, accept, monkeypatch):
    monkeypatch.setattr(plots, "of", lambda document: [])
    url = f"/api/v1/selections/{selection['id']}/report.xlsx"
    assert client.get(url, headers={"Accept": accept}).status_code == 401
    token = {"Authorization": f"Token {Token.objects.create(user=owner).key}"}
    assert client.get(url, headers={"Accept": accept} | token).content.startswith(b"PK")
    client.force_login(owner)
    assert client.get(url, headers={"Accept": accept}).content.startswith(b"PK")


@pytest.mark.parametrize("name", ["report.pdf", "report.xlsx", "disc.dxf"])
@pytest.mark.parametrize("status", ["queued", "failed"])
def test_a_job_without_a_result_has_no_files(owner_api, stranger_api, owner, name, status):
    url = (
        f"/api/v1/jobs/{Job.objects.create(owner=owner, kind='design', input={}, resolved={}, status=status).pk}/{name}"
    )
    response = owner_api.get(url, headers={"Accept": "application/pdf"})
    assert response.status_code == 409
    assert status in response.json()["detail"]
    assert stranger_api.get(url).status_code == 404


@pytest.mark.parametrize("name", ["report.pdf", "report.xlsx"])
def test_another_users_selection_is_not_found(stranger_api, selection, name):
    assert stranger_api.get(f"/api/v1/selections/{selection['id']}/{name}").status_code == 404
    assert stranger_api.get(f"/api/v1/selections/{10**30}/{name}").status_code == 404
