"""Logs that are easily misread. The right values come from numpy and Pinocchio, on each file without its fault."""

import json

import numpy as np
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.tables.support import FIELD, text_of

FOLDER = FIELD.with_name("misleading")
SHOULDER = (80.46, 8.333, 98.74)
ELBOW = (17.78, 10, 21.09)
ONE_AXIS = (57.6, 7.639, 99.99)
DEGREES = {"time_unit": "s", "position_unit": "deg"}
RADIANS = {"time_unit": "s", "position_unit": "rad"}
JOINTS = ["swing", "shoulder", "elbow", "wrist"]
TIME, *ANGLES = np.loadtxt(FOLDER / "plain-positions.csv", delimiter=",", skiprows=1).T


@pytest.fixture
def send(api):
    def post(log, trace=None, route="select/axes/", urdf=None, status=200, **more):
        if "\n" in log:
            files = [SimpleUploadedFile("log.csv", log.encode())]
        else:
            paths = sorted((FOLDER / log).iterdir()) if (FOLDER / log).is_dir() else [FOLDER / log]
            files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]
        parts = {"file": files, "request": json.dumps({"trace": trace or {}, "limit": 1, **more})}
        if urdf:
            parts["urdf"] = SimpleUploadedFile("arm.urdf", urdf.encode())
        response = api.post(f"/api/v1/{route}", parts, format="multipart")
        assert response.status_code == status, response.content
        return response.json() if status == 200 else response.json()["errors"][0]

    return post


@pytest.fixture
def robot(send):
    return lambda log, trace=None, **more: send(log, trace, **{"urdf": (FOLDER / "arm.urdf").read_text()} | more)


@pytest.fixture
def one(send):
    return lambda log, trace=None, **more: send(log, trace, "select/", **more)


def figures(answer, axis=None):
    duty = (next(own for own in answer["axes"] if own["name"] == axis) if axis else answer)["duty"]
    return duty["mean_torque_nm"], duty["mean_speed_rpm"], duty["peak_torque_nm"]


def found(answer):
    return {finding["code"]: finding for finding in answer["findings"]}


def assert_is_the_plain_motion(answer):
    assert figures(answer, "shoulder") == pytest.approx(SHOULDER, rel=0.005)
    assert figures(answer, "elbow") == pytest.approx(ELBOW, rel=0.005)


def positions(names, scale=1, **more):
    return {"time": TIME, **{name: scale * angle for name, angle in zip(names, ANGLES, strict=True)}, **more}


def numbered(pattern):
    return [pattern.format(number) for number in range(4)]


@pytest.mark.parametrize("log", ["action-and-state.csv", "action-and-state.parquet"])
@pytest.mark.parametrize("named", ["observation.state_1", "observation.state_3", "observation.state", None])
def test_the_state_of_each_joint_is_read_and_not_the_action(robot, log, named):
    answer = robot(log, DEGREES | ({"position": named} if named else {}))
    assert_is_the_plain_motion(answer)
    assert found(answer)["log_by_order"]["values"]["pairs"][1] == ["observation.state_2", "shoulder"]
    assert answer["robot"]["motion"]["columns"]["elbow"] == "observation.state_3"


def test_a_named_action_is_read_for_each_joint(robot):
    answer = robot("action-and-state.csv", DEGREES | {"position": "action_2"})
    assert list(answer["robot"]["motion"]["columns"].values()) == ["action_1", "action_2", "action_3", "action_4"]
    assert "position_commanded" in found(answer)


@pytest.mark.parametrize(
    ("columns", "named"),
    [
        (positions(numbered("target_q_{}"), 0.5) | positions(numbered("actual_q_{}")), None),
        (positions(numbered("cmd{}"), 0.5) | positions(numbered("joint_{}")), None),
        (positions([f"{name}_cmd" for name in JOINTS], 0.5) | positions(JOINTS), None),
        (positions(numbered("leader_{}"), 0.5) | positions(numbered("follower_{}")), "follower_2"),
        (
            positions([f"leader.{name}" for name in JOINTS], 0.5) | positions([f"follower.{name}" for name in JOINTS]),
            "follower.elbow",
        ),
        (positions(numbered("j{}"), tool_position_x=TIME, tool_position_y=TIME, tool_position_z=TIME), None),
        (positions(JOINTS, gripper_position=TIME), None),
        (positions(numbered("ee_pos_{}"), 0.5) | positions(numbered("joint_pos_{}")), None),
        (positions(numbered("target_q_{}"), 0.5) | positions(numbered("state_{}")), None),
        (positions(numbered("action_{}"), 0.5, action_4=TIME) | positions(numbered("state_{}")), None),
        (positions(["base", "upper", "fore", "hand"], **dict.fromkeys(["x", "y", "z", "rx", "ry", "rz"], TIME)), None),
        (positions(numbered("q{}"), **{"conveyor angle (rad)": TIME, "spare position": [""] * len(TIME)}), None),
    ],
)
def test_the_joints_are_found_among_further_columns(robot, columns, named):
    assert_is_the_plain_motion(robot(text_of(columns), DEGREES | ({"position": named} if named else {})))


@pytest.mark.parametrize("log", ["stray-position-column.csv", "joints-and-tool-pose.csv"])
def test_further_columns_are_named_and_left_out(robot, log):
    answer = robot(log, RADIANS)
    assert_is_the_plain_motion(answer)
    assert found(answer)["log_unused"]["level"] == "note"


def test_two_sets_of_joints_are_asked_about_and_each_way_out_works(robot):
    log = text_of(positions(numbered("leader_{}"), 0.5) | positions(numbered("follower_{}")))
    error = robot(log, DEGREES, status=400)
    assert (error["field"], error["candidates"]) == ("trace.position", ["leader_0", "follower_0"])
    assert_is_the_plain_motion(
        robot(log, DEGREES | {"joint_order": error["remedies"][1]["values"]["trace.joint_order"]})
    )


def test_the_user_lists_the_joints_of_a_log_that_fits_no_rule(robot):
    log = text_of(positions(["s4", "s2", "s3", "s1"], s5=TIME))
    assert robot(log, DEGREES, status=400)["field"] == "file"
    assert_is_the_plain_motion(robot(log, DEGREES | {"joint_order": ["s4", "s2", "s3", "s1"]}))
    for wrong in ("s4, s2", "s4, s2, s3, s9", "s4, s4, s3, s1"):
        assert robot(log, DEGREES | {"joint_order": wrong}, status=400)["field"] == "trace.joint_order"


def test_a_log_that_counts_from_zero_is_not_shifted_against_a_robot_that_counts_from_one(robot):
    urdf = (FOLDER / "arm.urdf").read_text()
    for number, name in enumerate(JOINTS, 1):
        urdf = urdf.replace(f'"{name}"', f'"joint_{number}"')
    answer = robot("joints-and-tool-pose.csv", RADIANS, urdf=urdf)
    assert figures(answer, "joint_2") == pytest.approx(SHOULDER, rel=0.005)


def test_a_column_named_for_one_axis_stands_for_its_like_in_the_others(send, one):
    trace = {"time_unit": "s", "speed_unit": "rpm", "torque_unit": "Nm", "torque": "J1_trq_cmd"}
    every = send("command-and-actual.csv", trace)
    assert (figures(every, "J1")[0], figures(every, "J2")[0]) == pytest.approx((193.1, 96.55), rel=1e-3)
    second = one("command-and-actual.csv", trace | {"axis": "J2"})
    assert (second["trace"]["columns"]["torque"], figures(second)) == ("J2_trq_cmd", figures(every, "J2"))


def test_one_column_never_feeds_two_axes(send):
    log = text_of({"t": TIME, "dq1": TIME, "dq2": TIME, "tau1": TIME + 9, "tau2": TIME, "cell": TIME})
    trace = {"time_unit": "s", "speed_unit": "rpm", "torque_unit": "Nm"}
    assert send(log, trace | {"torque": "cell"}, status=400)["field"] == "trace.torque"
    answer = send(log, trace, axes={"2": {"trace": {"torque": "cell"}}})
    assert [axis["trace"]["columns"]["torque"] for axis in answer["axes"]] == ["tau1", "cell"]


@pytest.mark.parametrize("time", [{"sample_interval_s": 0.04}, {"time_unit": "s"}])
@pytest.mark.slow
def test_a_clock_in_a_matrix_is_no_axis(send, time):
    answer = send("time-in-first-row", {"speed_unit": "rad/s", "torque_unit": "Nm"} | time)
    assert [axis["name"] for axis in answer["axes"]] == ["1", "2"]
    assert figures(answer, "1") == pytest.approx((57.09, 7.293, 95), rel=1e-3)
    assert figures(answer, "2") == pytest.approx((14.76, 4.862, 24), rel=1e-3)
    assert "clock_in_matrix" in found(answer)


def test_a_joint_that_may_slide_is_a_danger_until_the_user_says(send):
    elbow, slide = send("slide-among-joints.txt")["axes"]
    assert figures(elbow) == pytest.approx((57.6, 7.637, 99.96), rel=1e-3)
    assert (found(slide)["may_slide"]["level"], "may_slide" in found(elbow)) == ("danger", False)
    slides = send("slide-among-joints.txt", axes={"z_slide": {"trace": {"joint_kind": "slides"}}})["axes"][1]
    assert (slides["recommended"], list(found(slides))) == (None, ["axis_slides"])
    turns = send("slide-among-joints.txt", axes={"z_slide": {"trace": {"joint_kind": "turns"}}})["axes"][1]
    assert "may_slide" not in found(turns)


def test_an_axis_in_linear_units_gets_no_reducer_and_does_not_stop_the_others(send):
    signals = {"J1 speed (rpm)": TIME, "J1 effort (Nm)": TIME, "J2 speed (mm/s)": TIME, "J2 effort (N)": TIME}
    turns, slides = send(text_of({"time (s)": TIME, **signals}))["axes"]
    assert (bool(turns["recommended"]), slides["recommended"], list(found(slides))) == (True, None, ["axis_slides"])


@pytest.mark.parametrize(
    ("log", "wraps", "bit"), [("unsigned-torque.csv", True, 16), ("sign-bit-torque.csv", False, 10)]
)
def test_a_torque_that_has_lost_its_sign(one, log, wraps, bit):
    logged = np.loadtxt(FOLDER / log, delimiter=",", skiprows=1)[:, 2]
    answer = one(log)
    finding = found(answer)["sign_lost"]
    assert (finding["level"], finding["values"]["wraps"], finding["values"]["bit"]) == ("danger", wraps, bit)
    assert finding["values"]["lines"] == (np.flatnonzero(np.abs(np.diff(logged)) > 500) + 3).tolist()
    assert answer["trace"]["remedies"][0]["values"] == {"trace.jumps": "mend"}
    assert figures(one(log, {"jumps": "mend"})) == pytest.approx(ONE_AXIS, rel=1e-3)


def test_a_wrap_is_found_though_its_counts_were_scaled_and_rounded(one):
    time = np.arange(400) / 100
    counts = np.round(1000 * np.sin(np.pi * time)) % 2**16
    log = text_of({"time (s)": time, "speed (rpm)": 10 + 0 * time, "torque (Nm)": np.round(0.0269 * counts, 2)})

    assert found(one(log))["sign_lost"]["level"] == "danger"
    assert one(log, {"jumps": "mend"})["duty"]["peak_torque_nm"] == pytest.approx(26.9, rel=2e-3)


def test_a_load_that_is_switched_on_and_off_has_not_lost_its_sign(one):
    time = np.arange(400) / 100
    for seed in range(20):
        random = np.random.default_rng(seed)
        torque = np.abs(640 * (time % 1 > 0.5) + random.normal(0, 4, time.size)).round(2)
        assert "sign_lost" not in found(
            one(text_of({"time (s)": time, "speed (rpm)": 10 + time, "torque (Nm)": torque}))
        )


@pytest.mark.parametrize(("log", "lines"), [("one-zero-position.csv", [72]), ("zero-pose-rows.csv", range(5, 162, 4))])
def test_false_zeros_are_named_and_left_out(robot, log, lines):
    answer = robot(log)
    assert_is_the_plain_motion(answer)
    assert figures(answer, "swing") == pytest.approx((8.996, 7.5, 14.04), rel=0.01)
    # In lines 42 and 122 the swing truly passes through zero, right behind a false one.
    assert set(found(answer)["false_positions_dropped"]["values"]["lines"]) - {42, 122} == set(lines)
    kept = robot(log, {"jumps": "keep"})
    assert (found(kept)["false_positions"]["level"], figures(kept, "shoulder")[2] > 190) == ("danger", True)


def test_zero_poses_among_rows_that_name_their_joints(robot):
    rows = [
        f"{time},{name},{0 if index % 4 == 3 else angle}"
        for index, (time, *angles) in enumerate(zip(TIME, *ANGLES, strict=True))
        for name, angle in zip(JOINTS, angles, strict=True)
    ]
    assert_is_the_plain_motion(robot("\n".join(["time,joint,position", *rows, ""]), DEGREES))


def test_a_position_that_is_reset_is_a_danger(robot):
    columns = positions(JOINTS)
    columns["elbow"] = columns["elbow"] - 40 * (TIME > 2)
    assert found(robot(text_of(columns), DEGREES))["position_jumps"]["values"]["lines"] == [83]


def test_an_elbow_that_is_logged_against_the_horizon(robot):
    assert_is_the_plain_motion(robot("elbow-against-horizon.csv", {"against_horizon": "elbow"}))
    for name in ("shoulder", "knee"):
        error = robot("elbow-against-horizon.csv", {"against_horizon": name}, status=400)
        assert error["field"] == "trace.against_horizon"


def test_joints_against_the_horizon_whose_axes_point_either_way(robot):
    before, _, after = (FOLDER / "arm.urdf").read_text().partition('<origin xyz="0.55 0 0"/>')
    urdf = before + '<origin xyz="0.55 0 0"/>' + after.replace('<axis xyz="0 1 0"/>', '<axis xyz="0 -1 0"/>', 1)
    swing, shoulder, elbow, wrist = ANGLES
    angles = [swing, shoulder, -(shoulder + elbow), shoulder + elbow + wrist]
    log = text_of({"time": TIME, **dict(zip(JOINTS, angles, strict=True))})
    assert_is_the_plain_motion(robot(log, DEGREES | {"against_horizon": "wrist, elbow"}, urdf=urdf))


def test_a_joint_on_another_clock_is_left_out_with_a_danger(robot):
    rows = [
        f"{time + (500 if name == 'wrist' else 0)},{name},{angle}"
        for time, *angles in zip(TIME, *ANGLES, strict=True)
        for name, angle in zip(JOINTS, angles, strict=True)
    ]
    finding = found(robot("\n".join(["time,joint,position", *rows, ""]), DEGREES))["log_other_clock"]
    assert (finding["level"], finding["values"]["joints"]) == ("danger", ["wrist"])


def test_a_torque_alone_is_read_at_a_constant_speed(one):
    assert one("torque-only-study.csv", status=400)["field"] == "trace.speed"
    remedy = one("torque-only-study.csv", {"speed": "30"}, status=400)["remedies"][0]
    assert remedy["values"] == {"trace.speed": None, "trace.constant_speed_rpm": 30}
    answer = one("torque-only-study.csv", {"constant_speed_rpm": 30})
    assert figures(answer) == pytest.approx((51.76, 30, 71.94), rel=1e-3)


def test_each_torque_has_its_own_constant_speed(send):
    log = text_of({"time (s)": TIME, "torque 1 (Nm)": TIME * 0 + 40, "torque 2 (Nm)": TIME * 0 + 70})
    answer = send(log, {"constant_speed_rpm": 30}, axes={"2": {"trace": {"constant_speed_rpm": 5}}})
    assert [*figures(answer, "1"), *figures(answer, "2")] == pytest.approx([40, 30, 40, 70, 5, 70])


@pytest.mark.parametrize("trace", [{}, {"run": "all"}])
def test_the_messages_of_a_second_clock_are_left_out(one, trace):
    answer = one("two-clocks.txt", trace)
    assert figures(answer) == pytest.approx(ONE_AXIS, rel=1e-3)
    finding = found(answer)["second_clock"]
    assert (finding["level"], finding["values"]["count"]) == ("caution", 19)
    assert finding["values"]["ahead_s"] == pytest.approx(-47, abs=0.1)


def test_an_axis_that_stands_still_has_the_torque_that_it_holds(send):
    log = text_of(
        {"t (s)": TIME, "dq1 (rpm)": TIME, "dq2 (rpm)": TIME * 0, "tau1 (Nm)": TIME + 9, "tau2 (Nm)": TIME * 0 - 450}
    )
    still = send(log)["axes"][1]
    assert (still["duty"]["peak_torque_nm"], still["recommended"], list(found(still))) == (450, None, ["axis_still"])
