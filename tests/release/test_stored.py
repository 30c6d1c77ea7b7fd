"""What a release stored opens whole. The site is on PostgreSQL when the tests are, and otherwise on SQLite."""

import csv
import gzip
import json
import zipfile

import psycopg
import pytest

from analysis.jobs.inputs import resolve_input
from analysis.jobs.kind import Submission
from analysis.jobs.registry import get_kind
from tests.release.record import Quiet
from tests.release.recorded import RELEASES, differences, field_paths, stored_rows, unpacked
from tests.support.commands import shell
from tests.support.service import ROOT, Service

pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)

# These say which release last started, and which starter entries it has loaded.
BOOKKEEPING = {"rvselect_preparation", "catalog_stamp"}
FILLED_ALONG = ("source", "unconfirmed")
SIGNATURES = {"pdf": "%PDF", "xlsx": "PK", "svg": "<svg", "dxf": "SECTION"}


@pytest.fixture
def site(tmp_path):
    site = Service(tmp_path)
    site.create_database()
    yield site
    site.close()


def visit(site, release, with_pages):
    paths = list(unpacked(release / "answers.json.gz"))
    return json.loads(shell(site, f"from tests.release.visit import report; report({paths}, {with_pages})"))


def assert_whole(found, release):
    for table, rows in stored_rows(release).items():
        key = next(iter(rows[0])) if rows else None
        key = "history_id" if rows and "history_id" in rows[0] else key
        now = {row[key]: row for row in found["rows"][table]} if key else {}
        for row in () if table in BOOKKEEPING else rows:
            if table == "catalog_reducer":
                row = as_kept(row, now[row[key]])
            assert list(differences(row, now.get(row[key]), table)) == []

    for path, answer in unpacked(release / "answers.json.gz").items():
        now = without_method_changed(found["answers"][path])
        # These compare with today's catalog, which has gained figures.
        assert all(change in now.get("rating_changes", ()) for change in answer.pop("rating_changes", ()))
        answer.pop("ratings_changed", None)
        assert list(differences(answer, now, path)) == []
        if stored := now if "candidates" in now else now.get("result"):
            assert [finding["message"] for finding in stored["findings"]] == stored.get("warnings", [])
    assert found["files"] == [(ROOT / "tests/tables/files/clean.csv").read_bytes().decode()]

    saved_robots = [row for row in stored_rows(release).get("analysis_axisset", ()) if row["urdf"]]
    assert ['<joint name="a6"' in urdf for urdf in found["urdfs"]] == [True] * len(saved_robots)

    reducers = {row["model"]: row for row in found["rows"]["catalog_reducer"]}
    assert reducers["RV-50C"]["mass_kg"] == 14.7
    assert reducers["CSG-20-50-2UH"]["mass_kg"] == 1.01
    assert reducers["CSG-20-50-2UH"]["outer_diameter_mm"] is None
    assert "CSG-14-50-2UH" not in reducers

    for path, again in found["selected_again"].items():
        assert again["duty"]["mean_torque_nm"] == pytest.approx(found["answers"][path]["duty"]["mean_torque_nm"])


def without_method_changed(answer):
    """A result whose method has since been corrected says so, in front of all that it said before."""
    for result in (answer, answer.get("result") or {}):
        if (result.get("findings") or [{}])[0].get("code") == "method_changed":
            assert result["warnings"].pop(0) == result["findings"].pop(0)["message"]
    return answer


def as_kept(was, now):
    """An upgrade may fill a reducer's empty cells, and add to its source and its unconfirmed marks for them.

    It may clear only those marks that the starter catalog has lost.
    """
    cleared = set(was["unconfirmed"]) - set(now["unconfirmed"])
    assert not cleared or (was["series"] == "RV-N" and not cleared & still_unconfirmed(was["model"]))
    assert not any(was.get(name) for name in set(now["unconfirmed"]) - set(was["unconfirmed"]))
    return {name: value for name, value in was.items() if value not in (None, []) and name not in FILLED_ALONG}


def still_unconfirmed(model):
    with (ROOT / "fixtures/reducers.csv").open(encoding="utf-8") as file:
        return {mark for row in csv.DictReader(file) if row["model"] == model for mark in row["unconfirmed"].split()}


@pytest.mark.process
def test_a_site_upgrades_and_shows_every_page_and_report(site, release):
    with zipfile.ZipFile(release / "site.zip") as archive:
        archive.extractall(site.data_dir)
    if url := site.env.get("RVSELECT_DATABASE_URL"):
        (site.data_dir / "rvselect.sqlite3").unlink()
        with psycopg.connect(url) as database:
            database.execute(gzip.decompress((release / "postgres.sql.gz").read_bytes()))

    found = visit(site, release, with_pages=True)

    assert_whole(found, release)
    assert {path: status for path, (status, _) in found["pages"].items() if status != 200} == {}
    for path, (_, start) in found["pages"].items():
        assert SIGNATURES.get(path.rpartition(".")[2], "") in start or start.startswith("<?xml"), path
    for path, answer in found["answers"].items():
        if "candidates" in answer or answer.get("result") or answer.get("customer"):
            assert {f"/api/v1/{path}report.pdf", f"/api/v1/{path}report.xlsx"} <= found["pages"].keys()


@pytest.mark.process
def test_a_backup_restores(site, release):
    site.run("restore", str(release / "backup.zip"))

    assert_whole(visit(site, release, with_pages=False), release)


@pytest.mark.django_db
@pytest.mark.slow
def test_a_stored_job_runs_again_with_every_field_that_it_had(release):
    """From its resolved input, as "Run again" and a job left queued do. Its input as it was sent is still taken."""
    for job in stored_rows(release)["analysis_job"]:
        if job["result"]:
            kind = get_kind(job["kind"])
            result = json.loads(json.dumps(kind.run(job["resolved"], Quiet(kind, job["resolved"])), allow_nan=False))
            assert field_paths(job["result"]) - field_paths(result) == set(), job["kind"]
            assert kind.document(job["resolved"], result).sections
            if "profile" not in job["input"] and job["kind"] != "robot":
                assert job["resolved"].keys() <= resolve_input(kind, job["input"], Submission()).keys()


def test_a_stored_request_is_answered_with_every_field_that_it_had(api, release):
    for selection in stored_rows(release)["analysis_selection"]:
        if not selection["answer"].pop("file_name"):
            answer = api.post("/api/v1/select/", selection["request"], format="json").json()
            assert field_paths(selection["answer"]) - field_paths(answer) == set(), selection["name"]
