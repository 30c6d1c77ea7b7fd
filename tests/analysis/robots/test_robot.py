import json

import numpy as np
import pytest

from catalog.models import Reducer
from tests.analysis.robots.conftest import by_name, checks, codes
from tests.support.robots import REFERENCE, SIX_AXIS, beam, joint, link, pick_and_place

G = 9.80665
HAND = link("hand", 2, (0.1, 0, 0))
MOTOR = {"max_speed_rpm": 4000, "peak_torque_nm": 60, "rated_torque_nm": 30, "inertia_kgm2": 0.002}


def slow(to, **robot):
    """So slow that only weight counts."""
    return {"robot": {"moves": [{"to_deg": to, "time_s": 1000}], **robot}}


def test_the_example_gives_the_reference_loads_and_the_lightest_units(post):
    answer = post(pick_and_place(stop_time_s=0.25))
    assert list(by_name(answer)) == list(REFERENCE)
    for name, axis in by_name(answer).items():
        duty, loads = axis["duty"], axis["loads"]
        ours = [duty[key] for key in ("mean_torque_nm", "mean_speed_rpm", "peak_torque_nm", "peak_speed_rpm")]
        ours += [loads[key] for key in ("peak_moment_nm", "peak_axial_n", "peak_radial_n", "max_inertia_kgm2")]
        ours += [checks(axis)["emergency_torque"]["value"], loads["stop"]["moment_nm"]]
        assert ours == pytest.approx(REFERENCE[name], rel=2e-4)
        masses = [unit["mass_kg"] for unit in axis["candidates"] if unit["verdict"] == "pass"]
        assert masses == sorted(masses)
        assert len(axis["candidates"]) == 10
    assert answer["total_mass_kg"] == pytest.approx(sum(axis["candidates"][0]["mass_kg"] for axis in answer["axes"]))
    assert sum(answer["deflection"]["shares_mm"].values()) == pytest.approx(answer["deflection"]["largest_mm"])
    assert codes(answer) <= {"cannot_hold_everywhere", "cannot_reach_speed"}


def test_the_bearing_takes_the_moment_and_the_radial_force_on_its_lever(post):
    request = pick_and_place(stop_time_s=0.25) | {"filters": {"models": ["RV-320E"]}}
    unit, axis = Reducer.objects.get(model="RV-320E"), by_name(post(request))["a2"]
    lever = (unit.bearing_b_mm - unit.bearing_a_mm) / 1000
    assert checks(axis)["moment"]["value"] == pytest.approx(788.12 + 2600.1 * lever, rel=1e-4)
    in_stop = 1549.0 + axis["loads"]["stop"]["radial_n"] * lever
    assert checks(axis)["emergency_moment"]["value"] == pytest.approx(in_stop, rel=1e-4)


def test_an_axis_has_its_own_fields(post):
    own = {"flange_offset_mm": -80, "motor": MOTOR, "filters": {"families": ["rv"]}, "max_tilt_arcmin": None}
    years = {"service_life": {"years": 2, "days_per_year": 250, "hours_per_day": 8}}
    shared = {"filters": {"max_mass_kg": 500}, "max_tilt_arcmin": 9, "limit": 2}
    axes = by_name(post(pick_and_place() | shared | {"axes": {"a2": own, "a3": years}}))
    assert axes["a2"]["loads"]["peak_moment_nm"] == pytest.approx(905.86, rel=1e-4)
    assert [name for name, axis in axes.items() if "motor_torque" in checks(axis)] == ["a2"]
    assert [checks(axes[name])["tilt"]["limit"] for name in ("a1", "a2")] == [9, None]
    assert [axes[name]["required_life_h"] for name in ("a2", "a3")] == [20000, 4000]
    assert len(axes["a2"]["candidates"]) == 2
    assert "own_filters" in codes(axes["a2"])


def test_joints_by_name_keep_their_place_and_the_others_stay_at_zero(post):
    moves = [{"to_deg": {"a1": 90}, "time_s": 0.5}, {"to_deg": {"a2": 120}, "time_s": 2}]
    answer = post({"robot": {"start_deg": {"a2": 30}, "moves": moves}})
    axes = by_name(answer)
    assert [axes[name]["duty"]["swing_deg"] for name in ("a1", "a2")] == pytest.approx([90, 90])
    assert answer["robot"]["motion"]["joints_at_zero"] == ["a3", "a4", "a5", "a6"]
    assert codes(answer) >= {"joints_at_zero", "cycle_open", "speed_limit", "position_limit", "deflection_unknown"}
    assert (axes["a3"]["recommended"], axes["a2"]["recommended"] is None) == (None, False)
    assert {"no_motion", "cycle_open"} <= codes(axes["a3"])
    assert [name for name, axis in axes.items() if "position_limit" in codes(axis)] == ["a2"]


def test_with_no_motion_the_test_cycle_is_still_offered_as_moves(post):
    offered = post({})["robot"]["motion"]
    again = post({"robot": {name: offered[name] for name in ("start_deg", "moves")}})
    assert not codes(again) & {"position_limit", "speed_limit", "cycle_open"}
    assert (again["robot"]["motion"]["cycle_s"], again["robot"]["envelope"]) == (
        pytest.approx(offered["cycle_s"]),
        None,
    )


def test_on_a_wall_the_weight_is_thrust_and_moment(post):
    (axis,) = post(slow([20], gravity=[0, 9.81, 0]), beam())["axes"]
    assert (axis["loads"]["peak_axial_n"], axis["loads"]["peak_moment_nm"]) == pytest.approx((10 * G, 5 * G))
    assert axis["duty"]["peak_torque_nm"] < 1e-3


def test_a_payload_counts_on_loaded_moves_only(post):
    moves = [{"to_deg": [60], "time_s": 1000, "loaded": False}, {"to_deg": [80], "time_s": 1000}]
    held = {"payload": {"link": "tip", "mass_kg": 20}, "tool": {"link": "tip", "mass_kg": 1, "centre_mm": [500, 0, 0]}}
    (axis,) = post({"robot": {"moves": moves, **held}}, beam())["axes"]
    assert axis["duty"]["peak_torque_nm"] == pytest.approx((5 + 1.5 + 20) * G / 2, rel=1e-5)
    assert axis["pose"]["position_deg"] == pytest.approx([60])


def test_a_rail_moves_in_mm_and_gets_no_reducer(post):
    text = beam(link("floor"), joint("rail", "floor", "base", "prismatic", axis=(0, 1, 0)))
    (axis,) = post({"robot": {"moves": [{"to_deg": [1000, 1], "time_s": 1.5}]}}, text)["axes"]
    assert (axis["name"], axis["loads"]["peak_axial_n"]) == ("lift", pytest.approx(10 * 2))
    assert post(slow([30]), text)["robot"]["motion"]["joints_at_zero"] == ["rail"]


def test_a_leader_takes_its_followers_torque_and_has_unknown_bearing_checks(post):
    text = beam(HAND, joint("level", "tip", "hand", more='<mimic joint="lift" multiplier="-1"/>'))
    (axis,) = post(slow([20], stop_time_s=1), text)["axes"]
    assert axis["duty"]["peak_torque_nm"] == pytest.approx((5 + 2) * G, rel=1e-5)
    assert checks(axis)["emergency_moment"]["status"] == "unknown"
    assert (axis["recommended"], checks(axis)["moment"]["status"]) == (None, "unknown")
    assert "linkage" in codes(axis)


def test_a_stage_changes_the_duty_and_takes_the_bearing_loads(post):
    request = slow([-20], stop_time_s=1) | {"axes": {"lift": {"stage": {"ratio": 2, "efficiency": 0.8}}}}
    (axis,) = post(request, beam())["axes"]
    assert (axis["duty"]["peak_torque_nm"], axis["duty"]["swing_deg"]) == pytest.approx((5 * G / 1.6, 40), rel=1e-5)
    assert not checks(axis).keys() & {"moment", "radial", "bearing_life", "emergency_moment"}
    assert "stage" in codes(axis)


@pytest.mark.parametrize(("torque", "code"), [(-20, "counterbalance"), (20, "counterbalance_adds")])
def test_a_counterbalance_and_one_with_the_wrong_sign(post, torque, code):
    rows = [{"angle_deg": angle, "torque_nm": torque} for angle in (30, 0)]
    (axis,) = post(slow([20]) | {"axes": {"lift": {"counterbalance": rows}}}, beam())["axes"]
    assert axis["duty"]["peak_torque_nm"] == pytest.approx(5 * G + torque, rel=1e-5)
    assert code in codes(axis)


def test_reducers_masses_are_added_from_the_tip(post):
    text = beam(HAND, joint("wrist", "tip", "hand"))
    lift, wrist = post(slow([20, 20], add_reducer_masses=True), text)["axes"]
    assert lift["duty"]["peak_torque_nm"] == pytest.approx((5 + 2.2 + wrist["candidates"][0]["mass_kg"]) * G, rel=1e-5)
    paged = post(slow([20, 20], add_reducer_masses=True) | {"offset": 3}, text)["axes"][0]
    assert (paged["duty"], paged["holding"]) == (lift["duty"], lift["holding"])
    assert "reducer_mass_unknown" in codes(post(slow([20, 0], add_reducer_masses=True), text))


def test_the_deflection_is_the_units_windup_times_the_lever(post):
    (unit,) = Reducer.objects.filter(model="RV-20E")
    answer = post(slow([20], tool={"link": "tip", "mass_kg": 0}) | {"filters": {"models": [unit.model]}}, beam())
    twist = unit.lost_motion_arcmin / 2 + (5 * G - 0.03 * unit.rated_torque_nm) / unit.torsional_rigidity_nm_per_arcmin
    assert answer["deflection"]["largest_mm"] == pytest.approx(1000 * np.radians(twist / 60), rel=1e-5)


def test_the_harder_of_two_stops_is_checked(post):
    axes = by_name(post(pick_and_place(stop_time_s=0.25) | {"emergency_stop": {"torque_nm": 2000}}))
    torques = [checks(axes[name])["emergency_torque"]["value"] for name in ("a1", "a2")]
    assert torques == pytest.approx([2000, 2666.5], rel=1e-4)


@pytest.mark.parametrize(
    ("typed", "torque", "turns", "count"),
    [
        ({"torque_nm": 2600, "speed_rpm": 100, "duration_s": 5, "count": 10_000}, 2666.5, 100 / 60 * 5, 10_000),
        ({"torque_nm": 4000}, 4000, 6.9444 / 60 * 0.25, 300),
    ],
)
def test_neither_of_two_stops_loses_its_count(post, typed, torque, turns, count):
    own = {"a2": {"emergency_stop": typed, "filters": {"models": ["RV-160N"]}}}
    check = checks(by_name(post(pick_and_place(stop_time_s=0.25, stop_count=300) | {"axes": own}))["a2"])
    allowed = 775 * (8000 / torque) ** (10 / 3) / (40 * turns)
    assert [check["emergency_count"][key] for key in ("value", "limit")] == pytest.approx(
        [count, allowed], abs=1, rel=1e-3
    )


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        (slow([1.57]), "angles_in_radians"),
        (slow([20], tool={"link": "tip", "mass_kg": 5, "centre_mm": [0.2, 0, 0]}), "centre_in_metres"),
        (slow([20], gravity=[0, 0, -19.6]), "gravity_size"),
    ],
)
def test_a_slip_of_units_is_named(post, request_, code):
    assert codes(post(request_, beam())) - {"cycle_open", "no_payload"} == {code}


def test_stops_are_counted_also_for_an_axis_whose_hardest_stop_finds_it_at_rest(post):
    axes = by_name(post(pick_and_place(stop_time_s=0.25, stop_count=300)))
    assert axes["a4"]["loads"]["stop"]["speed_rpm"] == 0
    assert [checks(axis)["emergency_count"]["value"] for axis in axes.values()] == [300] * 6


def move(**fields):
    return {"robot": {"moves": [{"to_deg": [10] * 6, "time_s": 1} | fields]}}


SHORT_TABLE = [{"angle_deg": 0, "torque_nm": 1}, {"angle_deg": 5, "torque_nm": 1}]


@pytest.mark.parametrize(
    ("request_", "field", "words"),
    [
        (move(to_deg=[1, 2]), "robot.moves[0].to_deg", "Give 6 positions"),
        (move(to_deg={"a7": 1}), "robot.moves[0].to_deg.a7", "no moving joint"),
        (move(to_deg=[1, "2"]), "robot.moves[0].to_deg[1]", "a number"),
        (move(ramp_s=0.6), "robot.moves[0].ramp_s", "fit"),
        (move(dwel_s=1), "robot.moves[0].dwel_s", "'dwell_s'"),
        (move(to_deg=[1000] * 6, time_s=0.001), "robot", "beyond any machine"),
        ({"robot": {"tool": {"link": "tool", "mass_kg": 1}}}, "robot.tool.link", "'tool0'"),
        (
            {"robot": {"tool": {"link": "tool0", "mass_kg": 1, "inertia_kgm2": [1, 1, -1]}}},
            "robot.tool.inertia_kgm2",
            "neg",
        ),
        ({"robot": {"gravity": [0, 0, 0]}}, "robot.gravity", "direction"),
        ({"robot": {"stop_count": 5}}, "robot.stop_time_s", "Needed"),
        ({"robot": {"smoothing_s": 1}}, "robot.smoothing_s", "none was sent"),
        ({"axes": {"A2": {}}}, "axes.A2", "'a2'"),
        ({"axes": {"a2": {"flange_ofset_mm": None}}}, "axes.a2.flange_ofset_mm", "'flange_offset_mm'"),
        ({"axes": {"a2": {"filters": {"models": ["RV-1"]}}}}, "axes.a2.filters.models", "RV-1"),
        (move() | {"axes": {"a2": {"counterbalance": SHORT_TABLE}}}, "axes.a2.counterbalance", "covers only 0 to 5°"),
        ({"axes": []}, "axes", "an object"),
        ({"flange_offset_mm": 1}, "flange_offset_mm", "under axes"),
        ({"segments": []}, "segments", "the robot's motion"),
    ],
)
def test_a_bad_request_names_its_field(post, request_, field, words):
    error = post(request_, status=400)["errors"][0]
    assert error["field"].startswith(field)
    assert words in error["message"]


def test_a_request_needs_a_file_and_a_good_urdf(post):
    assert post(pick_and_place(), urdf=None, status=400)["errors"][0]["field"] == "urdf"
    assert post({}, SIX_AXIS[:900], status=400)["errors"][0]["field"] == "urdf"


def test_a_long_motion_is_refused_with_the_name_of_its_job(post):
    assert "kind 'robot'" in post(move(to_deg=[2e5] * 6), status=413)["detail"]
    parts = [link(k, 1 + k) + joint(k, k - 1 if k else "tip", k) for k in range(40)]
    brief = slow([10] * 41, add_reducer_masses=True)
    assert "× 41 rounds" in post(brief, beam(*parts), status=413)["detail"]
    assert "Shorten it" in json.dumps(post(move(to_deg=[1e7] * 6), status=413))


def test_a_motor_that_holds_the_moves_but_not_the_worst_pose_is_a_danger(post):
    answer = post(pick_and_place() | {"motor": {"search": {}, "brake": "when_off"}})

    found = {f["values"]["joint"]: f for f in answer["findings"] if f["code"] == "motor_cannot_hold_everywhere"}
    ratio = by_name(answer)["a4"]["candidates"][0]["drive"]["total_ratio"]
    assert "a1" not in found
    # Pinocchio gives 181.94 N·m in a4's worst pose, and a brake must hold 1.5 times that.
    assert found["a4"]["level"] == "danger"
    assert found["a4"]["values"]["needed_nm"] == pytest.approx(1.5 * 181.94 / ratio, 5e-3)
