import json
from io import BytesIO, StringIO

import numpy as np
import pytest
from django.core.management import call_command
from openpyxl import load_workbook
from pypdf import PdfReader

from analysis.jobs.kind import Submission
from analysis.jobs.local import LocalContext, run_now
from analysis.kinds.robot import KIND
from analysis.models import Job
from analysis.reports import plots, text
from analysis.robots.description import describe_urdf
from analysis.robots.document import axes_document
from analysis.robots.service import select_axes
from rvselect.errors import InputError
from tests.analysis.robots.conftest import parts, table, upload
from tests.analysis.robots.test_logs import PACE, TORQUE, swing_log, three_axes
from tests.support.robots import EXAMPLES, SIX_AXIS, beam, pick_and_place, read
from tests.support.service import ROOT


@pytest.fixture
def robot(db, monkeypatch):
    monkeypatch.setattr("analysis.management.commands.robot.prepare_database", lambda: None)

    def run(*arguments):
        call_command("robot", *map(str, arguments), stdout=(output := StringIO()))
        return output.getvalue()

    return run


def test_the_command_prints_what_the_route_answers(robot, post):
    answer = json.loads(robot(EXAMPLES / "six-axis.urdf", EXAMPLES / "pick-and-place.json", "--json"))
    assert answer == post(pick_and_place())
    printed = robot("--example", "pick-and-place")
    assert all(axis["recommended"] in printed for axis in answer["axes"])


def test_the_example_runs_over_its_whole_range(robot):
    fifth = json.loads(robot("--example", "--json"))["axes"][4]
    assert fifth["holding"]["torque_nm"] == pytest.approx(181.87, rel=5e-3)
    assert fifth["holding"]["holds"]


def test_the_command_expands_xacro_and_writes_its_urdf(robot, tmp_path):
    files = ROOT / "tests/urdf/files"
    duty = json.loads(robot(files / "arm.urdf.xacro", files / "cycle.json", "--json"))["axes"][1]["duty"]
    assert (duty["mean_torque_nm"], duty["peak_torque_nm"]) == pytest.approx((79.5, 94.97), rel=1e-3)

    source = tmp_path / "arm.xacro"
    source.write_text(beam(mass="$(arg kg)").replace("<robot ", '<robot xmlns:xacro="http://ros.org/wiki/xacro" '))
    robot(source, "--xacro-arg", "kg:=7", "--write-urdf", tmp_path / "arm.urdf")
    assert read((tmp_path / "arm.urdf").read_bytes()).robot.links["arm"].mass_kg == 7


def test_a_urdf_with_no_masses_is_offered_the_flag(robot, tmp_path):
    path = tmp_path / "arm.urdf"
    path.write_text(beam(mass=0))
    with pytest.raises(InputError, match="--mass"):
        robot(path)
    answer = json.loads(robot(path, "--mass", 50, "--payload", 5, "--json"))
    assert answer["robot"]["masses_estimated"]


@pytest.mark.slow
def test_a_templates_request_runs_alone_with_what_its_units_allow(robot, tmp_path):
    request = tmp_path / "positioner.json"
    request.write_text(robot("--template", "positioner"))
    files = ["--joint-limits", tmp_path / "limits.yaml", "--xlsx", tmp_path / "report.xlsx"]
    answer = json.loads(robot(request, "--load-diagram", "--limits", "--json", *files))

    assert answer["load_diagram"]["given"]["max_payload_kg"] >= 250
    assert (tmp_path / "limits.yaml").read_text() == answer["limits"]["yaml"]
    cells = {cell for sheet in load_workbook(tmp_path / "report.xlsx") for row in sheet.values for cell in row}
    assert {"From the axis (mm)", "Quickest ramp (s)"} <= cells


def test_a_pass_beside_a_danger_is_never_plain(db):
    document = axes_document(select_axes(pick_and_place(), None, upload(SIX_AXIS, "arm.urdf")).stored())

    assert document.headline.tone == "doubtful"
    assert document.section("axes").blocks[0].rows[4][-1] == "doubtful"
    assert document.section("axis-4").blocks[0].tone == "doubtful"


def test_every_axis_has_a_line_to_order_with_its_motor_and_ratio(db):
    request = pick_and_place() | {"motor": {"search": {}}}
    document = axes_document(select_axes(request, None, upload(SIX_AXIS, "arm.urdf")).stored())

    assert [line.axis for line in document.order] == ["a1", "a2", "a3", "a4", "a5", "a6"]
    assert all(line.motor and line.ratio and line.torque_limit_nm for line in document.order)


def test_a_still_axis_shows_the_torque_that_it_holds(db):
    time = np.arange(100) / 50
    moving = {"a speed [rpm]": 10 * np.sin(time), "a torque [Nm]": 50 * np.cos(time)}
    log = table(**{"time [s]": time, **moving, "b speed [rpm]": 0 * time, "b torque [Nm]": 450 + 0 * time})
    duty = axes_document(select_axes({}, upload(log, "log.csv")).stored()).section("loads").blocks[0]

    peak = [column.label for column in duty.columns].index("Peak torque")
    assert duty.rows[1][peak] == 450


@pytest.mark.process
def test_the_command_writes_one_pdf_and_one_workbook(robot, tmp_path):
    (tmp_path / "arm.urdf").write_text(beam().replace("lift", "=lift"))
    pdf, xlsx = tmp_path / "arm.pdf", tmp_path / "arm.xlsx"
    (axis,) = json.loads(robot(tmp_path / "arm.urdf", "--pdf", pdf, "--xlsx", xlsx, "--json"))["axes"]
    assert axis["recommended"] in PdfReader(pdf).pages[0].extract_text()
    cells = [cell for sheet in load_workbook(xlsx) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if cell.value == "=lift"} == {"s"}


@pytest.mark.parametrize(("arguments", "words"), [([], "Give a URDF"), (["absent.urdf"], "Cannot read absent.urdf")])
def test_the_command_fails_in_a_line(robot, arguments, words):
    with pytest.raises(InputError, match=words):
        robot(*arguments)


def test_a_job_gives_the_routes_answer_with_progress_and_leads_on_to_a_design(post):
    request, shares = pick_and_place() | {"axes": {"a2": {"filters": {"max_mass_kg": 2}}}}, []
    files = Submission(urdf=BytesIO(SIX_AXIS.encode()))
    resolved, result = run_now(KIND, request, files, lambda share, message: shares.append(share))
    for stored, answered in zip(result["axes"], post(request)["axes"], strict=True):
        assert {key: stored[key] for key in answered} == answered
    assert shares == sorted(shares)
    assert len(set(shares)) > 5
    (design,) = KIND.follow_ups(resolved, result)
    assert (design.kind, design.input["output_torque_nm"]) == ("design", pytest.approx(1807.8, rel=2e-4))
    document = KIND.document(resolved, result)
    assert document.headline.tone == "fail"


def test_a_job_takes_the_parts_of_the_route(owner_api):
    def submit(request, urdf):
        return owner_api.post(
            "/api/v1/jobs/", parts({"kind": "robot", "input": request}, urdf, swing_log()), "multipart"
        )

    assert submit({}, "<robot").json()["errors"][0]["field"] == "urdf"
    assert submit({"axes": {"x": {}}}, beam()).json()["errors"][0]["field"] == "input.axes.x"
    job = Job.objects.get(pk=submit({}, beam()).json()["id"])
    (axis,) = KIND.run(job.resolved, LocalContext(KIND, job.resolved, lambda share, message: None))["axes"]
    assert axis["duty"]["peak_torque_nm"] == pytest.approx(np.abs(TORQUE).max(), rel=1e-3)


def test_a_stored_log_is_laid_out_later(db):
    stored = json.loads(json.dumps(select_axes({}, upload(three_axes(), "log.csv")).stored()))
    assert all(f"Axis {name}" in text.render(axes_document(stored)) for name in "123")


def test_the_logged_torque_is_plotted_beside_the_models(db):
    log = swing_log(**{"lift speed [rad/s]": PACE, "lift torque [Nm]": TORQUE})
    stored = select_axes({}, upload(log, "log.csv"), upload(beam(), "arm.urdf")).stored()
    assert b"Logged" in plots.svg(plots.of(axes_document(stored))[-1])


def test_a_urdf_is_described_for_the_page():
    about = describe_urdf(BytesIO(SIX_AXIS.encode()))
    assert (about["mass_kg"], about["tool_link"], len(about["test_cycle"]["moves"])) == (414.5, "tool0", 4)
    second = about["joints"][1]
    assert (second["name"], second["link_mass_kg"], round(second["upper"]), round(second["max_speed_per_s"])) == (
        "a2",
        68,
        110,
        150,
    )
    assert np.allclose(about["drawing"]["points_mm"][-1], [1345, 0, 1590])
