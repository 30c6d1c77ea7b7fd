import math

import numpy as np
import pytest
from scipy.integrate import cumulative_trapezoid

from rvselect.errors import InputError
from rvselect.mechanics.selection import (
    Body,
    EmergencyStop,
    ExternalLoad,
    Mechanism,
    Move,
    mechanism_loads,
    reduce_cycle,
)
from rvselect.mechanics.selection.loading import at_flange
from rvselect.mechanics.selection.mechanism import with_stop_loads
from rvselect.mechanics.selection.motion import sample

G = 9.80665


def test_the_published_rotary_table():
    bodies = Body("disc", 180, diameter_mm=1200), Body("block", 20, count=4, length_mm=100, width_mm=300, offset_mm=500)
    move = Move(180, 2.5, speed_rpm=15, cycle_s=20)
    loads = mechanism_loads(Mechanism("rotary_table", move, bodies, bearing_diameter_mm=353))
    duty, figures = reduce_cycle(loads.cycle), loads.figures
    assert (round(figures.inertia_kgm2, 2), figures.ramp_s) == (53.07, 0.5)
    assert (round(duty.peak_torque_nm, 1), round(duty.mean_torque_nm, 1)) == (173.5, 110.2)
    assert (duty.mean_speed_rpm, duty.cycle_s, duty.moving_s) == pytest.approx((1.5, 20, 2.5))
    assert (figures.external_load.axial_n, figures.external_load.axial_offset_mm) == pytest.approx((260 * G, 0))
    assert loads.warnings == ()


@pytest.mark.parametrize(("profile", "peak"), [("trapezoid", 1), ("s_curve", 2)])
def test_angle_speed_and_acceleration_agree(profile, peak):
    motion = sample(Move(90, 1.5, profile=profile, dwell_s=1, returns=True))
    speed = 6 * motion.speed_rpm
    assert cumulative_trapezoid(speed, motion.time_s, initial=0) == pytest.approx(motion.angle_deg, abs=1e-3)
    gained = cumulative_trapezoid(np.degrees(motion.acceleration_rad_s2), motion.time_s, initial=0)
    assert gained == pytest.approx(speed, abs=1e-6)
    assert (motion.angle_deg.max(), motion.angle_deg[-1], motion.time_s[-1]) == pytest.approx((90, 0, 5))
    assert motion.acceleration_rad_s2.max() == pytest.approx(peak * np.pi)  # 90 °/s in 0.5 s


def test_an_arm_carries_its_weight_as_torque_and_radial_force():
    bodies = Body("point", 10, count=2, offset_mm=500, height_mm=100), Body("point", 20, offset_mm=100, angle_deg=180)
    loads = mechanism_loads(Mechanism("swinging_arm", Move(60, 3, dwell_s=1, returns=True), bodies))
    held = loads.cycle.torque_nm[[-1, loads.cycle.torque_nm.size // 2 - 1]]
    assert held == pytest.approx([8 * G, 4 * G])  # (20 · 0.5 − 20 · 0.1) kg·m, level and at 60°
    assert loads.figures.inertia_kgm2 == pytest.approx(5.2)
    load = loads.figures.external_load
    assert (load.radial_n, load.radial_offset_mm, load.axial_n) == pytest.approx((40 * G, 50, 0))


def test_an_unbalanced_table_tilts_its_bearing():
    bodies = Body("disc", 30, diameter_mm=400, inner_diameter_mm=200), Body("point", 10, offset_mm=200)
    figures = mechanism_loads(Mechanism("rotary_table", Move(90, 1), bodies)).figures
    assert (figures.inertia_kgm2, figures.external_load.axial_offset_mm) == pytest.approx((0.75 + 0.4, 50))
    assert figures.gravity_torque_nm == 0


@pytest.mark.parametrize(("angle", "moves"), [(30, 12), (37, 36), (360, 1)])
def test_an_unbalanced_table_on_a_horizontal_axis_is_rated_all_the_way_round(angle, moves):
    # It starts with the mass hanging, and moves so slowly that only gravity counts: 50 kg·m · g · cos θ.
    move, bodies = Move(angle, 1000, dwell_s=500), (Body("point", 100, offset_mm=500),)
    loads = mechanism_loads(Mechanism("rotary_table", move, bodies, axis="horizontal", start_angle_deg=-90))
    duty = reduce_cycle(loads.cycle)
    mean_power = math.gamma(13 / 6) / (math.sqrt(math.pi) * math.gamma(8 / 3))  # of |cos θ|^(10/3), by Wallis
    assert (duty.peak_torque_nm, duty.mean_torque_nm) == pytest.approx((50 * G, 50 * G * mean_power**0.3), rel=1e-4)
    assert (duty.mean_speed_rpm, duty.cycle_s) == pytest.approx((angle / 6 / 1500, 1500 * moves))
    assert any(f"{moves} moves" in warning for warning in loads.warnings) == (moves > 1)


def test_an_arm_that_does_not_return_is_rated_for_its_one_move():
    arm = Mechanism("swinging_arm", Move(30, 1000), (Body("point", 100, offset_mm=500),), start_angle_deg=-90)
    loads = mechanism_loads(arm)
    assert reduce_cycle(loads.cycle).peak_torque_nm == pytest.approx(25 * G, rel=1e-4)
    assert loads.findings[-1].code == "first_move_only"


def test_friction_turns_with_the_move_and_a_constant_torque_does_not():
    move = Move(180, 2.5, ramp_s=0.5, returns=True)
    mechanism = Mechanism("inertia", move, inertia_kgm2=10, constant_torque_nm=100, friction_torque_nm=5)
    torque = mechanism_loads(mechanism).cycle.torque_nm
    ramp = 10 * np.pi
    expected = [95 - ramp, 105 - ramp, 95, 100, 105, 95 + ramp, 105 + ramp]
    assert np.unique(torque.round(9)) == pytest.approx(expected)


@pytest.mark.parametrize("axis", ["vertical", "horizontal"])
@pytest.mark.parametrize(
    "second",
    [
        Body("point", 15, offset_mm=300, angle_deg=70, height_mm=50),
        Body("point", 40, offset_mm=400, angle_deg=180, height_mm=20),
    ],
)
def test_the_bearings_loads_equal_newtons_law_for_each_body(axis, second):
    bodies, move = (Body("point", 40, offset_mm=400, height_mm=200), second), Move(170, 0.6, returns=True)
    loads, motion = (
        mechanism_loads(Mechanism("swinging_arm", move, bodies, axis=axis, start_angle_deg=-120)),
        sample(move),
    )
    z, spin = np.array([0, 0, 1.0]), (motion.speed_rpm * np.pi / 30)[:, None]
    radials, moments = [], []
    for down in [(0, -G, 0)] if axis == "horizontal" else [(0, 0, -G), (0, 0, G)]:
        force = moment = 0
        for body in bodies:
            angle = np.radians(motion.angle_deg - 120 + body.angle_deg)
            place = (
                np.column_stack(
                    [body.offset_mm * np.cos(angle), body.offset_mm * np.sin(angle), body.height_mm + 0 * angle]
                )
                / 1000
            )
            acceleration = np.cross(motion.acceleration_rad_s2[:, None] * z, place) + np.cross(
                spin * z, np.cross(spin * z, place)
            )
            pull = body.mass_kg * (down - acceleration)
            force, moment = force + pull, moment + np.cross(place, pull)
        radials.append(np.hypot(*force.T[:2]))
        moments.append(np.hypot(*moment.T[:2]))
    radial, _, bending = at_flange(loads.figures.external_load)
    for weight, added, true in ((radial, loads.cycle.radial_n, radials), (bending, loads.cycle.moment_nm, moments)):
        found = weight + (0 * motion.time_s if added is None else added)
        assert found == pytest.approx(np.maximum(np.max(true, axis=0), weight), abs=1e-6)


@pytest.mark.parametrize(("height", "returns"), [(-200, True), (200, False)])
def test_where_the_angle_to_gravity_cannot_be_relied_on_the_forces_add_up(height, returns):
    # 60 rpm in 0.5 s, with 10 kg at 0.5 m.
    move, bodies = Move(270, 1.25, speed_rpm=60, returns=returns), (Body("point", 10, offset_mm=500, height_mm=height),)
    loads = mechanism_loads(Mechanism("swinging_arm", move, bodies))
    forces = loads.figures.centrifugal_force_n, loads.figures.tangential_force_n
    assert forces == pytest.approx((5 * (2 * np.pi) ** 2, 5 * 4 * np.pi))
    assert (loads.cycle.radial_n.max(), loads.cycle.moment_nm.max()) == pytest.approx(
        (math.hypot(*forces), 0.2 * math.hypot(*forces))
    )


def test_a_table_of_very_many_turns_stays_small_and_meets_gravitys_peak():
    table = Mechanism(
        "rotary_table", Move(900_000, 1e6), (Body("point", 100, offset_mm=500),), axis="horizontal", start_angle_deg=20
    )
    torque = mechanism_loads(table).cycle.torque_nm
    assert (torque.size < 40_000, torque.max()) == (True, pytest.approx(50 * G, rel=0.004))


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"start_angle_deg": 30}, "start_angle_unused"),
        ({"friction_coefficient": 0.1}, "friction_coefficient_unused"),
        ({"bearing_diameter_mm": 99}, "no_weight"),
        ({"axis": "horizontal"}, "no_weight"),
    ],
)
def test_an_input_with_no_effect_is_named(given, code):
    assert [
        found.code for found in mechanism_loads(Mechanism("inertia", Move(90, 1), inertia_kgm2=1, **given)).findings
    ] == [code]


def test_the_torque_by_hand_as_an_arm_starts_and_as_it_stops():
    # 20 kg at 0.5 m, 10° + 20° above the horizontal, raised by 30° with π/3 rad/s².
    bodies = (Body("point", 20, offset_mm=500, angle_deg=20),)
    friction = {"friction_torque_nm": 3, "bearing_diameter_mm": 400}
    loads = mechanism_loads(Mechanism("swinging_arm", Move(30, 1.5), bodies, start_angle_deg=10, **friction))
    inertial, drag = 5 * np.pi / 3, 3 + 0.015 * 20 * G * 0.2
    expected = [inertial + drag + 10 * G * math.sqrt(0.75), -inertial + drag + 5 * G, 5 * G]
    assert loads.cycle.torque_nm[[0, -3, -1]] == pytest.approx(expected)
    assert loads.figures.acceleration_torque_nm == pytest.approx(inertial)


@pytest.mark.parametrize("angle", [2880, 18_000, 19_980, 20_160, 648_000, 900_000])
@pytest.mark.parametrize("ramp_s", [1, 5e5])
def test_an_arm_of_many_turns_meets_gravity_at_every_angle(angle, ramp_s):
    move = Move(angle, 1e6, ramp_s=ramp_s, returns=True)
    loads = mechanism_loads(Mechanism("swinging_arm", move, (Body("point", 100, offset_mm=500),), start_angle_deg=20))
    duty = reduce_cycle(loads.cycle)
    mean_power = math.gamma(13 / 6) / (math.sqrt(math.pi) * math.gamma(8 / 3))  # of |cos θ|^(10/3), by Wallis
    assert (duty.peak_torque_nm, duty.mean_torque_nm) == pytest.approx((50 * G, 50 * G * mean_power**0.3), rel=0.004)
    assert loads.cycle.torque_nm.size < 16_000
    assert any("many turns" in warning for warning in loads.warnings) == (angle > 20_000)


def test_a_slight_unbalance_counts_too():
    table = Mechanism(
        "rotary_table", Move(90, 1000), (Body("point", 0.001, offset_mm=100),), axis="horizontal", start_angle_deg=90
    )
    loads = mechanism_loads(table)
    assert (loads.cycle.torque_nm.max(), loads.figures.unbalance_kgm) == pytest.approx((1e-4 * G, 1e-4), rel=1e-4)


def figures_of(*bodies):
    return mechanism_loads(Mechanism("swinging_arm", Move(90, 1), bodies)).figures


@pytest.mark.parametrize(
    ("bodies", "radial", "moment"),
    [
        ([Body("point", 10, offset_mm=500, angle_deg=40, height_mm=200)], 5, 1),
        ([Body("point", 10, offset_mm=500)], 5, 0),
        ([Body("point", 10, offset_mm=500, angle_deg=180), Body("point", 10, offset_mm=500, height_mm=200)], 0, 1),
    ],
)
def test_a_stop_pulls_on_each_unbalance(bodies, radial, moment):
    # From 3 rad/s in 0.25 s: 9 m/s² inward and 12 along the way, for each metre of radius.
    stop, figures = EmergencyStop(100, 90 / np.pi, 0.25), figures_of(*bodies)
    alone, beside = with_stop_loads(stop, figures), with_stop_loads(stop, figures, [ExternalLoad(40, 500)])
    assert (alone.radial_n, alone.flange_moment_nm) == pytest.approx((15 * radial, 15 * moment), abs=1e-9)
    assert (beside.radial_n, beside.flange_moment_nm) == pytest.approx((15 * radial + 40, 15 * moment + 20))
    assert with_stop_loads(beside, figures) == beside


@pytest.mark.parametrize(("speed", "seconds", "offset"), [(None, 0.1, 500), (30, None, 500), (30, 0.1, 0)])
def test_a_stop_gains_no_loads_without_its_speed_its_time_and_an_unbalance(speed, seconds, offset):
    stop = EmergencyStop(100, speed, seconds)
    assert with_stop_loads(stop, figures_of(Body("point", 10, offset_mm=offset))) == stop


@pytest.mark.parametrize(
    ("given", "cycle_s"),
    [({}, 2), ({"ramp_s": 1}, 2), ({"returns": True}, 4), ({"returns": True, "cycle_s": 5}, 5), ({"dwell_s": 3}, 5)],
)
def test_a_cycle_rests_no_longer_than_it_is_told(given, cycle_s):
    assert sample(Move(90, 2, **given)).time_s[-1] == pytest.approx(cycle_s)


def test_a_speed_that_cannot_be_reached_gives_a_triangle():
    loads = mechanism_loads(Mechanism("inertia", Move(180, 2.5, speed_rpm=100), inertia_kgm2=1))
    assert (loads.figures.ramp_s, loads.figures.top_speed_rpm) == pytest.approx((1.25, 24))
    assert loads.findings[0].code == "triangular_move"


@pytest.mark.parametrize(
    ("move", "message"),
    [
        (Move(180, 2.5, speed_rpm=12), "speed_rpm: .*more than 12 rpm, or 18 rpm"),
        (Move(180, 2.5, ramp_s=1.3), "ramp_s"),
        (Move(180, 2.5, speed_rpm=15, ramp_s=1), "not both"),
        (Move(180, 2.5, cycle_s=4, returns=True), "cycle_s: .*5 s"),
        (Move(180, 2.5, cycle_s=4, dwell_s=1), "not both"),
    ],
)
def test_a_move_that_cannot_be_made_is_refused(move, message):
    with pytest.raises(InputError, match=message):
        sample(move)
