"""Logs at the gear's output: several files, every axis, a robot's joints, and what is said about the drive."""

import io
import json

import numpy as np
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from analysis.selection.logs import read_axes, read_joints, read_log
from rvselect.errors import InputError
from tests.analysis.selection.test_files import FILES, MOTOR_SIDE, upload
from tests.tables.support import FIELD, MOVE, SI, as_file, field, joints, text_of
from tests.tables.test_field import FILES as FIELD_FILES

TIME, POSITION, SPEED, TORQUE = joints()


def figures(answer):
    return pytest.approx((answer["duty"]["mean_torque_nm"], answer["duty"]["mean_speed_rpm"]), abs=0.006)


def levels(answer):
    return {finding["code"]: finding["level"] for finding in answer["findings"]}


def select(*arguments):
    call_command("select", *map(str, arguments), "--json", stdout=(out := io.StringIO()))
    return json.loads(out.getvalue())


def test_the_part_file_may_repeat(api):
    files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in (FIELD / "per-signal").iterdir()]
    answer = api.post("/api/v1/select/", {"file": files, "request": json.dumps({"trace": SI})}, format="multipart")
    assert figures(answer.json()) == MOVE


@pytest.mark.django_db
def test_the_command_takes_several_files_a_folder_and_every_axis(monkeypatch):
    monkeypatch.setattr("analysis.management.commands.select.prepare_database", lambda: None)
    units = ["--time-unit=s", "--speed-unit=rad/s", "--torque-unit=Nm"]
    assert figures(select(*(FIELD / "interleaved").iterdir(), "--axis=2", *units)) == MOVE
    assert figures(select(FIELD / "own-clocks")) == (394.65, 10.35)
    assert figures(select(FIELD / "mostly-idle.csv", "--start-s=44", "--end-s=56")) == MOVE
    assert figures(select(FIELD / "six-axis.csv", "--all-axes", *units)["axes"][1]) == MOVE


@pytest.mark.django_db
@pytest.mark.parametrize("name", FIELD_FILES)
def test_each_field_file_gives_its_figures_on_the_command_line(name, monkeypatch):
    monkeypatch.setattr("analysis.management.commands.select.prepare_database", lambda: None)
    said, means, seconds = FIELD_FILES[name]
    answer = select(FIELD / name, *(f"--{option.replace('_', '-')}={value}" for option, value in said.items()))
    assert (figures(answer), answer["duty"]["cycle_s"]) == (means, pytest.approx(seconds))
    assert "danger" not in levels(answer).values()


@pytest.mark.django_db
@pytest.mark.parametrize("model", ["csd-50-100-2uh", "RV-700N"], ids=["listed", "not listed"])
def test_the_command_reports_on_another_unit(model, tmp_path, monkeypatch):
    monkeypatch.setattr("analysis.management.commands.select.prepare_database", lambda: None)
    (request := tmp_path / "request.json").write_text('{"limit": 5}')
    log = [FIELD / "mostly-idle.csv", "--request", request]
    call_command(
        "select", *map(str, [*log, "--model", model, "--xlsx", tmp_path / "a.xlsx"]), stdout=(out := io.StringIO())
    )
    cover = openpyxl.load_workbook(tmp_path / "a.xlsx").worksheets[0]
    assert model.upper() in str(list(cover.values))
    assert out.getvalue().index("Danger: 87 %") < out.getvalue().index("Mean torque Tm")
    with pytest.raises(InputError, match="--model"):
        select(*log, "--model=RV-0", "--xlsx", tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="with --pdf"):
        select(*log, "--model", model)


def test_a_fault_that_leaves_no_axis_is_an_error():
    with pytest.raises(InputError, match="no time"):
        read_axes(as_file(field("six-axis.csv").replace(b"\n0.04,", b"\n,")), SI)


@pytest.mark.parametrize("ratio", ["1/121", "1:121", "121:1", "i = 121 : 1"])
def test_a_ratio_as_catalogs_write_it_is_answered_with_the_number(api, ratio):
    error = upload(api, "motor-side-gbk.csv", {"trace": MOTOR_SIDE | {"motor_ratio": ratio}}).json()["errors"][0]
    assert (error["field"], "number: 121 for" in error["message"]) == ("trace.motor_ratio", True)


def test_a_ratio_below_one_is_a_danger(api):
    first = upload(api, "motor-side-gbk.csv", {"trace": MOTOR_SIDE | {"motor_ratio": 0.008264}}).json()["findings"]
    assert any(finding["level"] == "danger" and "ratio 121." in finding["message"] for finding in first)


def test_a_torque_of_zero_gets_no_recommendation(api):
    content = text_of({"time": TIME, "speed": SPEED[1], "torque": TIME * 0}).encode()
    assert "zero throughout" in upload(api, content, {"trace": SI}).json()["detail"]


def test_spikes_are_not_blamed_on_a_motor(api):
    found = levels(upload(api, field("glitches.csv")).json())
    assert (found["spikes"], "motor_speed" in found) == ("danger", False)


def test_a_segment_files_bearing_loads_count_as_typed_ones_do(api):
    rows = [{"duration_s": 1, "speed_rpm": 10, "torque_nm": 100, "radial_n": 3000, "axial_n": 900, "moment_nm": 400}]
    content = text_of({name: [value] for name, value in rows[0].items()}).encode()
    typed = api.post("/api/v1/select/", {"segments": rows, "limit": 3}, format="json").json()
    assert upload(api, content, {"limit": 3}).json()["candidates"] == typed["candidates"]
    assert any(candidate["bearing_life_h"] for candidate in typed["candidates"])


def test_a_motors_speed_beside_the_outputs_position_is_no_contradiction():
    content = text_of({"time": TIME, "angle (rad)": POSITION[1], "speed": SPEED[1] * 121, "torque": TORQUE[1]})
    notices = read_log(as_file(content), SI | {"motor_ratio": 121, "motor_efficiency": 1})[2]
    assert [notice.code for notice in notices] == ["motor_inertia_included"]


@pytest.mark.parametrize("trace", [{"motor_rated_torque_nm": 5}, {"run": 1}, {"position_unit": "rad"}])
def test_a_field_with_no_effect_is_named(trace):
    with (FILES / "clean.csv").open("rb") as file:
        assert [notice.code for notice in read_log(file, trace)[2]] == ["field_unused"]


def test_an_axis_without_motion_or_torque_does_not_stop_the_others():
    speeds = {"dq1": TIME * 0, "dq2": SPEED[1], "dq3": SPEED[2], "dq4": SPEED[3]}
    content = text_of({"t": TIME, **speeds, "tau1": TORQUE[0], "tau2": TORQUE[1] / 2, "tau3": TIME * 0})
    axes = read_axes(as_file(content), SI, {"2": {"motor_ratio": 2, "motor_efficiency": 1}})
    assert [(axis.name, axis.moves) for axis in axes] == [
        ("1", False),
        ("2", True),
        ("3", False),
        ("4", False),
    ]
    assert [axis.notices[0].code for axis in axes if not axis.moves] == ["axis_still", "axis_unread", "axis_unread"]
    assert axes[1].cycle.torque_nm.max() == 640
    with pytest.raises(InputError, match="no axis"):
        read_axes(as_file(content), SI, {"9": {"spikes": "drop"}})


@pytest.mark.parametrize(
    ("content", "trace", "name", "has_more"),
    [
        (field("joint-order.csv"), {}, "shoulder", True),
        (field("six-axis.csv"), SI | {"position_unit": "rad"}, "2", True),
        (field("six-axis.csv"), {"time_unit": "s", "position_unit": "rad"}, "2", False),
        (
            text_of({"time (s)": TIME, "turret": POSITION[0], "boom": POSITION[1]}),
            {"position_unit": "rad"},
            "boom",
            False,
        ),
        (text_of({"t (s)": TIME, "rail (mm)": TIME, "arm angle (rad)": POSITION[1]}), {}, "arm", False),
    ],
    ids=["by row", "by number", "positions alone", "bare names", "beside a rail"],
)
def test_a_robots_joints(content, trace, name, has_more):
    joint = read_joints(as_file(content), trace)[0][1]
    assert (joint.name, joint.position_unit, joint.torque_nm is not None) == (name, "deg", has_more)
    assert joint.position == pytest.approx(np.degrees(POSITION[1]))
    assert joint.time_s == pytest.approx(TIME, abs=1e-6)
    assert not has_more or joint.speed == pytest.approx(np.degrees(SPEED[1]))
