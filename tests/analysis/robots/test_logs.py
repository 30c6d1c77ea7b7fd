import json
import random

import numpy as np
import pytest

from tests.analysis.robots.conftest import by_name, codes, example_positions, parts, table
from tests.support.robots import REFERENCE, beam, joint, link, pick_and_place

G = 9.80665
TIME = np.arange(801) / 200
SWING, PACE = 0.5 * np.sin(np.pi * TIME), 0.5 * np.pi * np.cos(np.pi * TIME)
TORQUE = -2.53 * np.pi**2 * SWING - 5 * G * np.cos(SWING)


def example_log(names, order=range(6)):
    time, position = example_positions()
    return table(**{"time [s]": time}, **{names[k]: position[:, k] for k in order})


def held():
    return {"robot": {what: pick_and_place()["robot"][what] for what in ("tool", "payload")}}


def swing_log(**more):
    return table(**{"time [s]": TIME, "lift position [rad]": SWING}, **more)


@pytest.mark.parametrize(
    ("names", "order", "by_order"),
    [
        ([f"a{k} position [rad]" for k in range(1, 7)], [3, 1, 0, 5, 2, 4], False),
        ([f"q{k} [rad]" for k in range(6)], range(6), True),
    ],
)
def test_a_log_of_quantised_positions_gives_the_loads_of_its_moves(post, names, order, by_order):
    request = pick_and_place()
    for move in request["robot"]["moves"]:
        move["loaded"] = True
    moved, logged = post(request), post(held(), log=example_log(names, order))
    for name, axis in by_name(logged).items():
        assert axis["duty"]["mean_speed_rpm"] == pytest.approx(REFERENCE[name][1], rel=0.01)
        for figure, slack in (("mean_torque_nm", 0.04), ("peak_torque_nm", 0.07)):
            assert axis["duty"][figure] == pytest.approx(by_name(moved)[name]["duty"][figure], rel=slack)
    assert {"smoothed", "log_payload"} <= codes(logged)
    assert ("log_by_order" in codes(logged)) == by_order


def test_logged_torques_are_shown_beside_the_models(post):
    log = swing_log(**{"lift speed [rad/s]": PACE, "lift torque [Nm]": 2 * TORQUE})
    answer = post({}, beam(), log)
    (axis,), peak = answer["axes"], np.abs(TORQUE).max()
    assert axis["duty"]["peak_torque_nm"] == pytest.approx(peak, rel=1e-3)
    assert axis["logged_torque"]["peak_nm"] == pytest.approx(2 * peak)
    assert "logged_torque_higher" in codes(axis)
    assert "smoothing_matters" not in codes(axis)
    assert any("Speeds are as logged" in warning for warning in answer["warnings"])


def test_a_speed_that_contradicts_the_position_is_not_used(post):
    answer = post({}, beam(), swing_log(**{"lift speed [rad/s]": PACE / 10}))
    assert answer["axes"][0]["duty"]["peak_speed_rpm"] == pytest.approx(15, rel=1e-3)
    assert "log_speed_ignored" in codes(answer)


def test_a_peak_that_depends_on_the_smoothing_is_flagged(post):
    log = table(**{"time [s]": TIME, "lift position [rad]": 0.5 * np.abs(TIME - 2)})
    assert "smoothing_matters" in codes(post({"robot": {"smoothing_s": 0.04}}, beam(), log)["axes"][0])


def test_a_window_far_too_long_is_flagged_though_its_half_is_no_better(post):
    log = table(**{"time [s]": TIME, "lift position [rad]": 0.05 * np.sin(6 * np.pi * TIME)})
    (axis,) = post({"robot": {"smoothing_s": 4}}, beam(), log)["axes"]
    assert axis["duty"]["peak_torque_nm"] == pytest.approx(5 * G, rel=0.02)
    assert "smoothing_matters" in codes(axis)


@pytest.mark.parametrize(("kept", "code"), [(np.s_[::40], "log_coarse"), ((TIME < 1) | (TIME > 1.4), "log_gap")])
def test_a_log_that_misses_part_of_the_motion_is_flagged(post, kept, code):
    log = table(**{"time [s]": TIME[kept], "lift position [rad]": SWING[kept]})
    assert codes(post({}, beam(), log)) - {"smoothed", "no_payload"} == {code}


@pytest.mark.parametrize("epoch", [0, 1_700_000_000])
def test_a_joint_that_starts_late_keeps_its_place_in_time(post, epoch):
    time, position = example_positions()

    def answer(starts):
        rows = (
            f"{epoch + at:.4f},a{k + 1},{angles[k]:.6f}"
            for at, angles in zip(time, position, strict=True)
            for k in range(6)
            if at >= starts[k]
        )
        return post(held() | {"limit": 1}, log="\n".join(["time [s],joint,position [rad]", *rows]))

    late, cut = answer([0, 1, 0, 0, 0, 0]), answer([1] * 6)
    for one, other in zip(late["axes"], cut["axes"], strict=True):
        assert one["duty"]["peak_torque_nm"] == pytest.approx(other["duty"]["peak_torque_nm"], rel=1e-3)
    assert codes(late) - codes(cut) == {"log_partial"}


def test_a_field_that_the_log_has_no_use_for_is_named(post):
    answer = post({"trace": {"sheet": "Data", "topic": "/joint_states", "torque_unit": "Nm"}}, beam(), swing_log())
    unused = [finding["message"] for finding in answer["findings"] if finding["code"] == "field_unused"]
    assert [message.partition(" has")[0] for message in unused] == ["Torque unit", "Sheet", "Topic"]


def test_a_damaged_log_gives_its_loads_a_warning_or_a_clear_error(api):
    chance = random.Random(3)
    rows = [line.split(",") for line in swing_log(**{"lift speed [rad/s]": PACE}).splitlines()[:40]]
    odd = ["", "0", "nan", "inf", "-1e300", "1e-320", "1e9", "x", "1,2", "\n", "lift position [mm]"]
    quiet_peaks = []
    refusals = 0
    for _ in range(60):
        damaged = [list(row) for row in rows[: chance.choice([3, 6, 40, 40])]]
        for _ in range(chance.choice([1, 1, 3])):
            chance.choice(damaged)[chance.randrange(3)] = chance.choice(odd)
        log = "\n".join(map(",".join, damaged))
        response = api.post("/api/v1/select/axes/", parts({"limit": 1}, beam(), log), format="multipart")
        answer = response.json()
        if response.status_code == 400:
            assert answer["errors"][0]["field"].startswith(("file", "trace."))
            refusals += 1
            continue
        (axis,) = answer["axes"]
        assert " nan " not in json.dumps(answer["warnings"]).lower()
        is_quiet = codes(answer) <= {"smoothed", "no_payload"} and "smoothing_matters" not in codes(axis)
        if is_quiet and len(damaged) == 40:
            quiet_peaks.append(axis["duty"]["peak_torque_nm"])
    assert refusals > 10
    assert len(quiet_peaks) > 1
    assert quiet_peaks == pytest.approx([np.abs(TORQUE[:39]).max()] * len(quiet_peaks), rel=0.05)


@pytest.mark.parametrize(("unit", "size"), [("mm", 1000), ("m", 1), ("rad", 1)])
def test_a_rail_is_logged_in_a_length_or_in_si_units(post, unit, size):
    text = beam(link("floor"), joint("rail", "floor", "base", "prismatic", axis=(0, 1, 0)))
    (axis,) = post({}, text, swing_log(**{f"rail position [{unit}]": size * 0.15 * TIME**2}))["axes"]
    assert ("log_rail_unit" in codes(axis)) == (unit == "rad")
    assert axis["loads"]["peak_axial_n"] == pytest.approx(10 * 0.3, rel=1e-4)


def test_a_log_that_does_not_fit_is_refused(post):
    assert '"a1", "a2"' in post({}, log=swing_log(), status=400)["detail"]
    assert post(pick_and_place(), log=swing_log(), status=400)["errors"][0]["field"] == "robot.moves"


def three_axes():
    speeds = {f"dq{k} [rpm]": np.full(TIME.size, speed) for k, speed in ((1, 10), (2, 1500), (3, 0))}
    torques = {f"tau{k} [Nm]": np.full(TIME.size, torque) for k, torque in ((1, 300), (2, 2), (3, 50))}
    return table(**{"time [s]": TIME}, **speeds, **torques)


def test_every_axis_of_a_log_is_an_ordinary_selection(post):
    own = {"2": {"trace": {"motor_ratio": 100, "motor_efficiency": 0.8}}}
    answer = post({"required_life_h": 9000, "axes": own}, None, three_axes())
    first, second, third = answer["axes"]
    alone = post({"required_life_h": 9000, "limit": 10, "trace": {"axis": "1"}}, None, three_axes(), route="select/")
    assert first["candidates"] == alone["candidates"]
    assert (second["duty"]["mean_torque_nm"], second["duty"]["mean_speed_rpm"]) == pytest.approx((160, 15))
    assert (third["name"], third["recommended"], bool(third["findings"])) == ("3", None, True)
    assert answer["summary"].startswith("2 of 3 axes have a reducer")


@pytest.mark.parametrize(
    ("request_", "field"),
    [
        ({"robot": {}}, "robot"),
        ({"axes": {"1": {"flange_offset_mm": 5}}}, "axes.1.flange_offset_mm"),
        ({"axes": {"9": {}}}, "axes.9"),
    ],
)
def test_a_log_alone_takes_no_fields_of_a_robot_or_of_other_axes(post, request_, field):
    assert post(request_, None, three_axes(), status=400)["errors"][0]["field"] == field
