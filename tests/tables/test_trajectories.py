"""A planned JointTrajectory, alone or within MoveIt's message, as ROS 1 and ROS 2 echo it."""

import textwrap

import numpy as np
import pytest
import yaml

from rvselect.tables.formats import open_recording
from rvselect.tables.formats.protocol import ColumnUse, Options
from rvselect.tables.mapping import NO_MAPPING
from tests.tables.support import as_file, codes, read, refusal

TIMES = np.arange(9) / 4


def trajectory(effort=True):
    points = [
        {
            "positions": [time, -time],
            "velocities": [1.0, -1.0],
            "accelerations": [7.0, 7.0],
            "effort": [10 + time, 20.0] if effort else [],
            "time_from_start": {"sec": int(time), "nanosec": round(time % 1 * 1e9)},
        }
        for time in TIMES.tolist()
    ]
    header = {"stamp": {"sec": 0, "nanosec": 0}, "frame_id": "base"}
    return {"header": header, "joint_names": ["shoulder", "elbow"], "points": points}


def planned_path():
    header = trajectory()["header"]
    base = {"header": header, "joint_names": ["base"], "points": [{"transforms": [], "velocities": []}]}
    start = {"header": header, "name": ["shoulder"], "position": [9.0], "velocity": [], "effort": [99.0]}
    return {
        "model_id": "arm",
        "trajectory": [{"joint_trajectory": trajectory(), "multi_dof_joint_trajectory": base}],
        "trajectory_start": {"joint_state": start},
    }


def ros2(message, **style):
    return yaml.dump(message, sort_keys=False, **style).replace(" &id001", "") + "---\n"


def ros1():
    points = "".join(
        f"  - \n    positions: {point['positions']}\n    velocities: {point['velocities']}\n    accelerations: []\n"
        f"    effort: {point['effort']}\n    time_from_start: \n      secs: {point['time_from_start']['sec']}\n"
        f"      nsecs: {point['time_from_start']['nanosec']:9}\n"
        for point in trajectory()["points"]
    )
    inner = f"header: \n  seq: 0\n  frame_id: ''\njoint_names: \n  - shoulder\n  - elbow\npoints: \n{points}"
    return f"model_id: arm\ntrajectory: \n  - \n    joint_trajectory: \n{textwrap.indent(inner, ' ' * 6)}---\n"


FORMS = {
    "ros2": ros2(trajectory()),
    "in brackets": ros2(trajectory(), default_flow_style=None),
    "sorted keys": yaml.dump(trajectory()),
    "planned path": ros2(planned_path()),
    "ros1": ros1(),
    "powershell": ros2(planned_path()).replace("\n", "\r\n").encode("utf-16"),
    "no last line end": ros2(trajectory()).removesuffix("\n---\n"),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_point_is_a_sample(form):
    table = read(FORMS[form], axis="shoulder")
    assert table.time_s == pytest.approx(TIMES)
    assert table.torque_nm == pytest.approx(10 + TIMES)
    assert table.speed_rpm == pytest.approx(30 / np.pi)
    assert "trajectory_cut" not in codes(table)


def test_a_plan_without_efforts_gives_positions():
    recording = open_recording(as_file(ros2(trajectory(effort=False))), Options(NO_MAPPING, 10**6, 100))
    (column,) = (column for column in recording.columns if (column.axis, column.role) == ("elbow", "position"))
    assert recording.read([ColumnUse(column, "position")], "samples").numbers[column.index] == pytest.approx(-TIMES)


def test_several_plans_are_runs():
    assert read(FORMS["ros2"] * 2, axis="shoulder", run=2).time_s == pytest.approx(TIMES)


def test_a_plan_that_ros2_shortened_is_refused():
    assert "--full-length" in refusal(FORMS["ros2"].replace("---", "- '...'\n---"), axis="shoulder").message


def test_a_plan_that_is_cut_off_is_a_danger():
    table = read(FORMS["ros2"][:-60], axis="shoulder")
    assert (len(table.time_s), codes(table)["trajectory_cut"]) == (8, "danger")
