from dataclasses import replace

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.accuracy import Parts, assess, crank_angles, loaded_behaviour, solver
from rvselect.mechanics.accuracy.loaded import solve
from rvselect.mechanics.accuracy.reference import MODEL
from rvselect.mechanics.accuracy.stiffness import bearing_spring, pin_spring
from tests.rvselect.mechanics.accuracy.by_scipy import Position, Preloaded
from tests.rvselect.mechanics.accuracy.units import LIMITS, PLAY, break_solves, model_with, random_parts, wide_clearance

TURN = crank_angles(36)


def behaviour(cranks=2, **values):
    return loaded_behaviour(model_with(cranks=cranks), Parts.of(cranks, **values), LIMITS, TURN)


@pytest.mark.parametrize(
    ("values", "lag", "lost_motion"),
    [
        ({}, 1.128, 0.068),
        (PLAY, 1.717, 1.166),
        (PLAY | {"crank_eccentricity_mm": -0.005}, 1.651, 0.845),
        (PLAY | {"crank_eccentricity_mm": 0.005}, 1.741, 0.933),
        (PLAY | {"hole_spacing_mm": 0.004}, 1.713, 0.984),
        (PLAY | {"hole_spacing_mm": -0.004}, 1.713, 0.984),
        (PLAY | {"hole_spacing_mm": -0.004, "bore_spacing_mm": 0.004}, 1.702, 0.799),
    ],
)
def test_reference_values(values, lag, lost_motion):
    unit = behaviour(**values)
    assert (unit.mean_lag_arcmin, unit.lost_motion_arcmin) == pytest.approx((lag, lost_motion), rel=0.01)
    assert unit.unconverged_solves == 0


def test_a_perfect_unit_is_a_linear_spring_of_about_360_nm_per_arcmin():
    unit = behaviour()
    assert unit.torsional_rigidity_nm_per_arcmin == pytest.approx(412 / 1.128, rel=0.01)
    assert unit.torque_twist.twist_arcmin == pytest.approx(unit.torque_twist.torque_nm * 1.128 / 412, rel=0.01)


@pytest.mark.parametrize(("cranks", "z5"), [(2, 40), (3, 40), (2, 31), (3, 12)])
def test_the_solver_agrees_with_a_second_model_minimised_by_scipy(cranks, z5):
    model = model_with(cranks=cranks, z5=z5)
    parts = random_parts(cranks, 3, seed=z5)
    torques = [412, 12.36, -12.36, 0]
    angles = [0, 37, 145, 290]
    turn = solve(model, parts, torques, angles, pins=True)
    for index in np.ndindex(turn.lag_arcmin.shape):
        unit, torque, angle = index
        position = Position(model, parts[unit : unit + 1], torques[torque], angles[angle])
        found = position.solve()
        assert turn.bearing_force_n[index] == pytest.approx(position.bearing_force_n(found), abs=1)
        assert turn.pin_force_n[index] == pytest.approx(position.pin_force_n(found), abs=1)
        if torques[torque]:
            assert turn.lag_arcmin[index] == pytest.approx(position.lag_arcmin(found), abs=3e-4)


@pytest.mark.parametrize("cranks", [2, 3])
def test_pin_forces_balance_the_torque(cranks):
    turn = solve(model_with(cranks=cranks), random_parts(cranks, 5, seed=1), [412, -100, 0], TURN, pins=True)
    phi = np.radians(turn.pin_angle_deg)
    arm_m = 1.3 * 40 / 1000 * np.sin(phi) / np.sqrt(1 + 0.8125**2 - 2 * 0.8125 * np.cos(phi))
    carried = (turn.pin_force_n * arm_m).sum((-1, -2))
    assert carried == pytest.approx(np.broadcast_to([[412], [-100], [0]], carried.shape), abs=1e-3)
    assert turn.pin_force_n.min() == 0


def test_on_rigid_bearings_pin_forces_follow_the_textbook_sine_law():
    rigid = replace(MODEL, bearing_stiffness_n_per_mm=1e11)
    pins = loaded_behaviour(rigid, Parts.of(2), LIMITS, TURN).pins
    phi = np.radians(pins.pin_angle_deg)
    disc_torque = 412 / 2 * 39 / 40
    most = 4000 * disc_torque / (0.8125 * 39 * 64)
    law = most * np.maximum(np.sin(phi), 0) / np.sqrt(1 + 0.8125**2 - 2 * 0.8125 * np.cos(phi))
    assert pins.force_n == pytest.approx(law, abs=0.002 * most)


def test_backlash_of_the_flank_is_its_gap_over_the_longest_pin_arm():
    rigid = replace(MODEL, pin_stiffness_n_per_mm=1e9, bearing_stiffness_n_per_mm=1e9)
    lost = assess(rigid, Parts.of(2, equidistant_mm=0.02), TURN).lost_motion_arcmin
    assert lost == pytest.approx([np.degrees(2 * 0.02 / (1.3 * 40)) * 60], rel=0.005)


def test_only_the_difference_of_hole_and_bore_spacing_counts():
    parts = Parts.of(2, **PLAY, hole_spacing_mm=[[-0.004], [0.004], [0.05]], bore_spacing_mm=[[0], [0], [0.054]])
    lost = assess(MODEL, parts, TURN).lost_motion_arcmin
    assert lost == pytest.approx([lost[0]] * 3, rel=1e-3)


@pytest.mark.parametrize("cranks", [2, 3])
def test_preload_is_the_misfit_beyond_the_clearance_times_the_stiffness(cranks):
    # Each hole lies 5 µm outside its crank, and the bearing has 2 µm of play: 3 µm × 400 N/µm.
    unit = behaviour(cranks, bearing_clearance_mm=0.002, equidistant_mm=0.005, hole_spacing_mm=0.01)
    assert unit.preload_n == pytest.approx(1200, rel=1e-3)
    assert (unit.jammed, unit.verdict) == (True, "fail")
    assert [check.status for check in unit.checks] == ["pass", "pass", "fail"]


def test_an_oversize_disc_jams_although_its_bearings_are_free():
    unit = behaviour(bearing_clearance_mm=0.002, equidistant_mm=-0.003)
    assert unit.preload_n < LIMITS.preload_n
    assert (unit.jammed, unit.verdict, unit.checks[-1].name) == (True, "fail", "pin_interference")


def test_preload_reference_values():
    unit = behaviour(bearing_clearance_mm=-0.001)
    assert (unit.mean_lag_arcmin, unit.lost_motion_arcmin, unit.preload_n) == pytest.approx(
        (0.994, 0.038, 400), rel=0.015
    )


@pytest.mark.parametrize("cranks", [2, 3])
def test_a_preloaded_bearing_agrees_with_separate_rollers(cranks):
    model = model_with(cranks=cranks)
    parts = random_parts(cranks, 1, seed=3).with_values({"carrier_clearance_mm": 0, "bearing_clearance_mm": -0.0015})
    for torque, angle in [(412, 20), (12.36, 140), (-100, 260)]:
        position = Preloaded(model, parts, torque, angle)
        lag = solve(model, parts, torque, angle).lag_arcmin.item()
        assert lag == pytest.approx(position.lag_arcmin(position.solve()), abs=3e-4)


def test_preload_in_series_with_play_is_refused():
    with pytest.raises(InputError, match="preload"):
        Parts.of(2, bearing_clearance_mm=-0.001, carrier_clearance_mm=0.002)


def test_a_third_crank_makes_the_unit_stiffer_and_lowers_the_bearing_force():
    two = behaviour(2, **PLAY)
    three = behaviour(3, **PLAY)
    assert three.torsional_rigidity_nm_per_arcmin > 1.2 * two.torsional_rigidity_nm_per_arcmin
    assert three.max_bearing_force_n == pytest.approx(two.max_bearing_force_n * 2 / 3, rel=0.15)


def test_the_default_cap_is_a_tenth_of_the_peak_bearing_force():
    positions = [Position(MODEL, Parts.of(2), 412, angle) for angle in TURN]
    assert LIMITS.preload_n == pytest.approx(0.1 * max(one.bearing_force_n(one.solve()) for one in positions), rel=1e-4)


@pytest.mark.parametrize("cranks", [2, 3])
@pytest.mark.parametrize("size", [1e-5, 0.004, 0.1])
def test_every_solve_converges_from_tiny_to_gross_errors(cranks, size):
    quality = assess(model_with(cranks=cranks), random_parts(cranks, 60, seed=7, size=size), crank_angles(12))
    assert not quality.unconverged.any()


def test_a_solver_that_runs_out_of_steps_gives_no_number(monkeypatch):
    monkeypatch.setattr(solver, "MOST_STEPS", 1)
    turn = solve(MODEL, Parts.of(2, **PLAY), [412], TURN)
    assert np.isnan(turn.lag_arcmin).all()
    assert np.isnan(turn.bearing_force_n).all()


def test_a_solve_that_did_not_converge_is_counted_and_leaves_no_verdict(monkeypatch):
    assert behaviour(bearing_clearance_mm=0.0025).verdict == "pass"
    break_solves(monkeypatch, wide_clearance)
    unit = behaviour(bearing_clearance_mm=0.0025)
    assert np.isnan(unit.lost_motion_arcmin)
    assert [check.status for check in unit.checks] == ["unknown", "pass", "pass"]
    assert unit.verdict == "incomplete"
    assert unit.unconverged_solves == 36 * (1 + (unit.torque_twist.torque_nm < 0).sum())


def test_default_stiffnesses_by_hand():
    # Fmax = 4000 × 226.6/(0.8125 × 39 × 64) = 446.9 N, and δ = 1.4 × 3.84e-5 × 242.8/5.696 = 2.291 µm.
    assert pin_spring(MODEL.geometry, 412).stiffness_n_per_mm == pytest.approx(446.9 / 0.002291, rel=1e-3)
    # Q = 4.08 × 4261/13 = 1337 N, and δ = 2 × 3.84e-5 × 651.1/4.765 = 10.49 µm.
    assert bearing_spring(MODEL.geometry, 412).stiffness_n_per_mm == pytest.approx(4261 / 0.01049, rel=1e-3)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("hole_spacing", 0),
        ("hole_spacing_mm", np.nan),
        ("carrier_clearance_mm", -1e-4),
        ("disc_runout_mm", [0, -1e-3]),
        ("hole_radial_mm", [0, 0, 0]),
        ("shift_mm", [0, 0]),
    ],
)
def test_parts_refuse_what_the_model_cannot_use(name, value):
    with pytest.raises(InputError) as error:
        Parts.of(2, **{name: value})
    assert error.value.field == name
