import json
import re

import numpy as np
import pytest

from analysis.jobs.kind import Submission
from analysis.kinds import robot as robot_kind
from analysis.robots import size
from catalog.models import Reducer
from tests.analysis.robots.conftest import by_name, checks, codes, upload
from tests.support import robots
from tests.support.robots import CASES, SIX_AXIS, beam, chain, joint, link, over_whole_range, pick_and_place
from tests.support.service import ROOT

G = 9.80665
BEAM_KGM2 = 10 * 0.5**2 + 0.03
HAND = link("hand", 2, (0.1, 0, 0))
CYCLE = json.loads((CASES / "cycle.json").read_text())
NO_SPEED = beam().replace('velocity="4"', 'velocity="1000"')
SHORT_TABLE = {"lift": {"counterbalance": [{"angle_deg": 60, "torque_nm": 0}, {"angle_deg": 120, "torque_nm": 0}]}}


def case(name):
    folder = CASES if (CASES / f"{name}.urdf").exists() else ROOT / "tests" / "urdf" / "files"
    return (folder / f"{name}.urdf").read_text()


def finding(answer, code):
    return next(found for found in answer["findings"] if found["code"] == code)


def envelope(**fields):
    return {"robot": {"envelope": fields}}


def test_the_example_is_sized_over_its_whole_range(post):
    answer = post(over_whole_range())
    axes = answer["axes"]
    holding = [[axis["holding"][key] for axis in axes] for key in ("torque_nm", "moment_nm", "axial_n", "radial_n")]
    np.testing.assert_allclose(holding, robots.HOLDING, rtol=1e-3, atol=1e-6)
    peaks = [[axis["duty"]["peak_torque_nm"] for axis in axes]]
    peaks += [[axis["loads"][f"peak_{key}"] for axis in axes] for key in ("moment_nm", "axial_n", "radial_n")]
    np.testing.assert_allclose(peaks, robots.PEAK, rtol=1e-3)
    assert [axis["duty"]["mean_torque_nm"] for axis in axes] == pytest.approx(robots.TOUR_TORQUE, rel=0.06)
    assert [2 * axis["duty"]["mean_speed_rpm"] for axis in axes] == pytest.approx(robots.TOUR_RPM, rel=0.06)
    assert [6 * axis["duty"]["peak_speed_rpm"] for axis in axes] == pytest.approx([160, 150, 160, 240, 240, 330], 1e-4)
    assert (answer["verdict"], codes(answer)) == ("pass", {"tour"})
    assert "base_fixed" in [found["code"] for found in answer["findings"]]
    assert all(axis["holding"]["holds"] and axis["resonance_hz"] > 0 for axis in axes)
    assert axes[0]["peak"]["poses"]["torque"]["moving_joint"] == "a1"
    assert axes[1]["peak"]["poses"]["moment"]["moving_joint"] == "a1"
    assert [axis["decided_by"]["check"] for axis in axes] == [axis["candidates"][0]["tightest_check"] for axis in axes]


def test_a_unit_that_passes_the_motion_but_cannot_hold_is_a_danger(post):
    answer = post(pick_and_place())
    wrist = by_name(answer)["a5"]
    assert (wrist["recommended"], wrist["holding"]["holds"]) == ("CSD-25-80-2UF", False)
    danger = finding(wrist, "cannot_hold_everywhere")
    assert (danger["level"], danger["values"]["value"]) == ("danger", pytest.approx(181.87, rel=1e-3))
    assert danger in answer["findings"]
    assert (answer["verdict"], wrist["headline"]) == ("danger", "danger")
    assert "cannot_hold_everywhere" not in codes(by_name(answer)["a1"])

    fixed = {"a5": {"model": wrist["holding"]["first_that_holds"]}}
    again = by_name(post(pick_and_place() | {"axes": fixed}))["a5"]
    assert (again["recommended"], again["holding"]["holds"]) == (fixed["a5"]["model"], True)


def test_a_unit_that_cannot_reach_the_joints_speed_is_a_caution(post):
    top_rad_s = Reducer.objects.get(model="RV-20E").max_speed_rpm * np.pi / 30
    request = {"robot": {"moves": [{"to_deg": [20], "time_s": 9}]}, "axes": {"lift": {"model": "RV-20E"}}}
    for factor, expected in ((1.02, True), (0.98, False)):
        answer = post(request, beam().replace('velocity="4"', f'velocity="{factor * top_rad_s}"'))
        assert ("cannot_reach_speed" in codes(answer) & codes(answer["axes"][0])) == expected


def test_a_beam_by_hand(post):
    request = envelope(ramp_s={"lift": 0.2}, speed_deg_s=90, range_deg={"lift": [30, 120]}, moving_share=0.25)
    request["robot"]["stop_time_s"] = 0.1
    request["axes"] = {"lift": {"stage": {"ratio": 2, "efficiency": 0.8}, "friction_nm": 4}}
    (axis,) = post(request, beam())["axes"]
    weight = 5 * G * np.cos(np.radians(30))
    assert axis["holding"]["torque_nm"] == pytest.approx(weight / 2)
    assert axis["holding"]["poses"]["torque"]["position_deg"] == pytest.approx([30])
    assert axis["duty"]["peak_torque_nm"] == pytest.approx((weight + BEAM_KGM2 * np.pi / 0.4 + 4) / 1.6)
    assert axis["loads"]["stop"]["torque_nm"] == pytest.approx((weight + BEAM_KGM2 * np.pi / 0.2 + 4) / 1.6)
    assert axis["loads"]["max_inertia_kgm2"] == pytest.approx(BEAM_KGM2 / 4)
    assert axis["duty"]["peak_speed_rpm"] == pytest.approx(30)
    assert axis["duty"]["moving_s"] / axis["duty"]["cycle_s"] == pytest.approx(0.25)


def test_with_an_envelope_the_life_is_the_motions_and_the_peak_the_larger(post):
    def duty(time_s, **robot):
        return post({"robot": {"moves": [{"to_deg": [40], "time_s": time_s}], **robot}}, beam())["axes"][0]["duty"]

    slow = duty(2, envelope={})
    assert slow["mean_torque_nm"] == pytest.approx(duty(2)["mean_torque_nm"])
    assert slow["peak_torque_nm"] == pytest.approx(5 * G + 8 * BEAM_KGM2, rel=1e-4)
    assert duty(0.2, envelope={})["peak_torque_nm"] == pytest.approx(duty(0.2)["peak_torque_nm"])


def test_what_an_explicit_envelope_is_refused_for_is_only_a_finding_without_one(post):
    answer = post({}, NO_SPEED)
    assert (finding(answer, "generic_cycle")["level"], answer["robot"]["envelope"]) == ("danger", None)
    assert post(envelope(speed_deg_s=[100]), NO_SPEED)["verdict"] == "pass"
    answer = post({"axes": SHORT_TABLE}, beam())
    assert "range_narrowed" in codes(answer)
    assert answer["axes"][0]["holding"]["torque_nm"] == pytest.approx(2.5 * G)


@pytest.mark.parametrize(
    ("request_", "text", "field"),
    [
        (envelope(range_deg={"lift": [10, 10]}), beam(), "robot.envelope.range_deg.lift"),
        (envelope(range_deg={"lift": [10]}), beam(), "robot.envelope.range_deg.lift"),
        (envelope(range_deg={"lfit": [0, 10]}), beam(), "robot.envelope.range_deg.lfit"),
        (envelope(ramp_s={"lift": 0}), beam(), "robot.envelope.ramp_s.lift"),
        (envelope(ramp_s={"lift": None}), beam(), "robot.envelope.ramp_s.lift"),
        (envelope(ramp_s=0), beam(), "robot.envelope.ramp_s"),
        (envelope(ramp_s=[1, 2]), beam(), "robot.envelope.ramp_s"),
        (envelope(moving_share=0), beam(), "robot.envelope.moving_share"),
        (envelope(), NO_SPEED, "robot.envelope.speed_deg_s.lift"),
        (envelope() | {"axes": SHORT_TABLE}, beam(), "axes.lift.counterbalance"),
        ({"axes": {"lift": {"model": "RV-1"}}}, beam(), "axes.lift.model"),
        ({"robot": {"template": {"kind": "scara"}}}, beam(), "robot.template"),
    ],
    ids=range(12),
)
def test_impossible_input_names_the_joint_and_the_field(post, request_, text, field):
    assert post(request_, text, status=400)["errors"][0]["field"].startswith(field)


def test_a_robot_of_many_joints_becomes_a_job_and_is_not_refused_without_an_envelope(post, monkeypatch):
    monkeypatch.setitem(size.WHOLE_RANGE_JOINTS, size.AT_ONCE, 2)
    assert "kind 'robot'" in post(envelope(), chain(3), status=413)["detail"]
    assert finding(post({}, chain(3)), "generic_cycle")["values"]["cause"] == "too_large"

    class Context:
        shares = ()

        def progress(self, share, message):
            self.shares += (share,)

    context = Context()
    sent = Submission(None, file=None, urdf=upload(chain(3), "chain.urdf"))
    resolved = json.loads(json.dumps(robot_kind.resolve(envelope() | {"motor": {"search": {}}}, sent)))
    result = robot_kind.run(resolved, context)
    assert result["robot"]["envelope"]["tour"]["moves"] == 2000
    assert result["axes"][2]["candidates"][0]["drive"]["motor_model"] in [row["model"] for row in resolved["motors"]]
    assert len(context.shares) > 10
    assert (np.diff(context.shares) > -1e-12).all()


def test_a_robot_of_many_joints_is_told_that_the_search_may_be_low(post):
    assert "many_joints" in codes(post({"robot": {"moves": [{"to_deg": [10] * 15, "time_s": 9}]}}, chain(15)))


def test_a_robot_without_masses_takes_a_total(post):
    bare = re.sub(r"<inertial>.*?</inertial>", "", SIX_AXIS, flags=re.DOTALL)
    assert "robot.mass_kg" in post(pick_and_place(), bare, status=400)["errors"][0]["message"]
    answer = post(pick_and_place(mass_kg=414.5), bare)
    torques = [axis["holding"]["torque_nm"] for axis in answer["axes"]]
    assert torques == pytest.approx([0, 2937.6, 1133.1, 184.10, 182.01, 13.73], rel=1e-3, abs=1e-6)
    assert all(finding(part, "masses_estimated")["level"] == "danger" for part in (answer, *answer["axes"]))
    assert finding(post({"robot": {"mass_kg": 30}}, beam()), "masses_estimated")["values"]["untested"]


def test_a_tool_on_an_inner_link_does_not_cut_the_estimate_short(post):
    answer = post({"robot": {"mass_kg": 414.5, "tool": {"link": "elbow", "mass_kg": 1}}})
    masses = [joint["link_mass_kg"] for joint in answer["robot"]["joints"]]
    assert masses == pytest.approx([87.1, 148.8, 30.2, 57.1, 7.3, 1.05], rel=2e-3)
    assert "point_load" in codes(answer)


def test_a_fixed_unit_is_rated_even_where_it_fails(post):
    request = {"robot": {"payload": {"mass_kg": 90}}, "axes": {"lift": {"model": "RV-20E"}}}
    answer = post(request | {"filters": {"families": ["strain_wave"]}}, beam())
    (axis,) = answer["axes"]
    assert [(unit["model"], unit["verdict"]) for unit in axis["candidates"]] == [("RV-20E", "fail")]
    assert (axis["holding"]["torque_nm"], axis["holding"]["holds"]) == (pytest.approx(95 * G, rel=1e-4), False)
    assert (answer["verdict"], axis["fixed_model"]) == ("fail", "RV-20E")


def test_every_axis_gets_a_motor_and_the_robot_carries_it(post):
    request = {"robot": {"envelope": {"speed_deg_s": 90}, "add_reducer_masses": True}, "motor": {"search": {}}}
    answer = post(request | {"filters": {"families": ["strain_wave"]}}, beam(HAND, joint("wrist", "tip", "hand")))
    lift, wrist = (axis["candidates"][0] for axis in answer["axes"])
    carried = wrist["mass_kg"] + wrist["drive"]["motor_mass_kg"]
    holding = answer["axes"][0]["holding"]["torque_nm"]
    assert holding == pytest.approx((5 + 2.2 + carried) * G, rel=1e-4)
    assert lift["drive"]["speed_rpm"] == pytest.approx(15 * lift["drive"]["ratio"])
    assert checks(answer["axes"][0])["motor_holding"]["value"] == pytest.approx(holding / lift["drive"]["ratio"], 1e-3)
    assert answer["total_motor_mass_kg"] == lift["drive"]["motor_mass_kg"] + wrist["drive"]["motor_mass_kg"]


def test_a_typed_load_inertia_counts_where_it_is_the_larger(post):
    (axis,) = post({"load_inertia_kgm2": 40}, beam())["axes"]
    assert (axis["loads"]["max_inertia_kgm2"], "two_inertias" in codes(axis)) == (40, True)


def test_an_axis_with_no_inertia_does_not_stop_the_others_resonance_check(post):
    rod = beam(link("hand"), joint("roll", "tip", "hand", axis=(0, 0, 1)))
    lift, roll = post({"min_frequency_hz": 12, "robot": {"mass_kg": 30, "payload": {"mass_kg": 2}}}, rod)["axes"]
    assert (checks(lift)["resonance"]["status"], "no_inertia" in codes(roll)) == ("pass", True)
    assert checks(roll)["thrust"]["status"] == "pass"
    assert roll["recommended"]


DOUBTS = {"may_be_y_up", "inertia_too_large", "link_outweighs_rest", "above_effort_limit"}


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("arm", set()),
        ("y-up", {"may_be_y_up"}),
        ("one-inertia-g-mm2", {"inertia_too_large", "above_effort_limit"}),
        ("inertia-times-1000", {"inertia_too_large", "above_effort_limit"}),
        ("one-mass-slipped", {"link_outweighs_rest"}),
    ],
)
def test_input_that_is_hard_to_believe(post, name, expected):
    answer = post(CYCLE, case(name))
    assert codes(answer) & DOUBTS == codes(by_name(answer)["shoulder"]) & DOUBTS == expected
    if name == "one-inertia-g-mm2":
        assert finding(answer, "inertia_too_large")["values"]["links"] == ["cover"]


def test_gravity_settles_a_y_up_export(post):
    answer = post({"robot": CYCLE["robot"] | {"gravity": [0, -1, 0]}}, case("y-up"))
    assert by_name(answer)["shoulder"]["duty"]["peak_torque_nm"] == pytest.approx(94.97, rel=1e-3)
    assert "may_be_y_up" not in codes(answer)


def test_legs_and_wheels_are_dangers(post):
    answer = post({}, case("walker"))
    assert finding(by_name(answer)["front_left_knee"], "far_below_effort_limit")["level"] == "danger"
    assert not codes(answer) & DOUBTS
    assert finding(post({}, case("four-wheels")), "wheel_loads")["level"] == "danger"


def test_one_power_of_ten_as_every_effort_limit_says_nothing(post):
    assert "far_below_effort_limit" in codes(post(CYCLE, case("arm")))
    assert "far_below_effort_limit" not in codes(post(CYCLE, case("arm").replace('effort="400"', 'effort="1000"')))


def test_the_flange_is_said_to_be_assumed_where_the_moment_decides(post):
    values = finding(by_name(post(pick_and_place()))["a4"], "flange_assumed")["values"]
    assert values["change_nm"] == pytest.approx(98.131, rel=1e-3)
    given = post(pick_and_place() | {"axes": {"a4": {"flange_offset_mm": 0}}})
    assert "flange_assumed" not in codes(by_name(given)["a4"])


@pytest.mark.parametrize("request_", [CYCLE, {"robot": {"payload": {"link": "finger_a", "mass_kg": 1}}}])
def test_an_axis_with_no_mass_beyond_it_gets_no_unit(post, request_):
    answer = post(request_, case("massless-fingers"))
    assert [axis["name"] for axis in answer["axes"] if not axis["recommended"]] == ["grip_a", "grip_b"]
    assert [axis["name"] for axis in answer["axes"] if "no_mass_beyond" in codes(axis)] == ["grip_a", "grip_b"]
    assert answer["verdict"] == "incomplete"


def test_a_palletiser_is_incomplete_until_its_bearing_loads_are_given(post):
    request = json.loads((CASES / "palletiser.json").read_text())
    answer = post(request, case("palletiser"))
    shoulder = by_name(answer)["shoulder"]
    assert shoulder["duty"]["peak_torque_nm"] == pytest.approx(74.26, rel=1e-3)
    assert (answer["verdict"], shoulder["recommended"]) == ("incomplete", None)
    assert f"'shoulder' ({shoulder['leading']})" in answer["summary"]
    own = {"external_load": {"radial_n": 300, "radial_offset_mm": 20}}
    completed = post(request | {"axes": {"shoulder": own, "elbow": own}}, case("palletiser"))
    assert all(axis["recommended"] for axis in completed["axes"])


def test_the_headroom_over_the_whole_range(post):
    limit = Reducer.objects.get(model="RV-20E").start_stop_torque_nm
    robot = {"payload": {"link": "tip", "mass_kg": 2}, "envelope": {"speed_deg_s": 90}}
    request = {"robot": robot, "model": "RV-20E", "axis": "lift", "required_life_h": 1}
    found = post(request, beam(), route="headroom/")
    assert found["max_payload_kg"] == pytest.approx((limit - 5 * G - np.pi * BEAM_KGM2) / (G + np.pi), rel=1e-3)
