"""Follows the recipe "A job kind" of the architecture page, and uses the new kind in every way in."""

import json
import sys
from types import ModuleType

import pytest
from django.core.management import call_command
from openpyxl import load_workbook

from analysis.jobs import command, registry
from analysis.jobs.kind import JobKind
from analysis.jobs.runner import Runner
from analysis.reports.document import Document, Fact, Facts, Note, Section
from rvselect.api.fields import Number, StrictSerializer
from tests.support.pages import form_values


class FlywheelSerializer(StrictSerializer):
    mass_kg = Number(label="Mass", unit="kg", positive=True)
    radius_mm = Number(label="Radius", unit="mm", positive=True)


def document(resolved, result):
    facts = Facts([Fact("Inertia", result["inertia_kgm2"], "kg·m²")])
    return Document("Flywheel", Note("It is a solid disc.", "info"), [Section("Result", [facts])])


KIND = JobKind(
    name="flywheel",
    title="Flywheel",
    summary="The inertia of a solid disc.",
    serializer=FlywheelSerializer,
    resolve=lambda data, submission: dict(data),
    run=lambda resolved, context: {"inertia_kgm2": resolved["mass_kg"] * (resolved["radius_mm"] / 1000) ** 2 / 2},
    document=document,
)


class Command(command.JobCommand):
    kind_name = "flywheel"


@pytest.fixture(autouse=True)
def _added(monkeypatch, settings, tmp_path, db, messages):
    module = ModuleType("flywheel")
    module.KIND = KIND
    monkeypatch.setitem(sys.modules, "analysis.kinds.flywheel", module)
    monkeypatch.setitem(registry.MODULES, "flywheel", "analysis.kinds.flywheel")
    monkeypatch.setattr(command, "prepare_database", lambda: None)
    settings.FIXTURES_DIR = tmp_path
    (tmp_path / "jobs").mkdir()
    (tmp_path / "jobs/flywheel.json").write_text('{"mass_kg": 10, "radius_mm": 500}')


def test_it_has_a_form_a_page_an_answer_and_a_report(client, owner, owner_api, tmp_path):
    client.force_login(owner)
    assert "The inertia of a solid disc." in client.get("/jobs/new/").text
    address = client.post("/jobs/new/flywheel/", form_values(client.get("/jobs/new/flywheel/").text)).url

    Runner("test").run(int(address.split("/")[2]))

    assert "1.25" in client.get(address).text
    assert owner_api.get(f"/api/v1{address}").json()["result"]["inertia_kgm2"] == 1.25
    (tmp_path / "r.xlsx").write_bytes(owner_api.get(f"/api/v1{address}report.xlsx").content)
    assert ("Inertia", 1.25, "kg·m²", None) in list(load_workbook(tmp_path / "r.xlsx").active.values)


def test_it_has_a_command(tmp_path, capsys):
    call_command(Command(), tmp_path / "jobs/flywheel.json", "--json")

    assert json.loads(capsys.readouterr().out) == {"inertia_kgm2": 1.25}
