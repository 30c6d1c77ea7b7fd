"""The motor's curve, holding torque, inertia ratio and brake, the choice of a ratio, and centre gears."""

from dataclasses import replace

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.selection import Body, Cycle, Filters, Mechanism, Motor, Move, mechanism_loads
from rvselect.mechanics.selection.duty import STRETCH
from rvselect.mechanics.selection.instants import standstill_of
from rvselect.mechanics.selection.request import WorstCase
from tests.rvselect.mechanics.selection.brute_force import motor_instants
from tests.rvselect.mechanics.selection.units import answer_for, check, codes, rate, rate_model

TURN = mechanism_loads(Mechanism("inertia", Move(180, 0.8, ramp_s=0.2, cycle_s=8), inertia_kgm2=22)).cycle
MOTOR = Motor(max_speed_rpm=6000, peak_torque_nm=30, rated_torque_nm=10, inertia_kgm2=1e-9, rated_speed_rpm=2000)
AT_100 = {"ratios": [100], "input_inertia_kgm2": [0]}
HOLDS_800 = Cycle.from_segments([1, 9], [10, 0], [100, -800])
LISTED = {
    "model": "M",
    "max_speed_rpm": 6000,
    "rated_speed_rpm": 2000,
    "peak_torque_nm": 30,
    "rated_torque_nm": 10,
    "rotor_inertia_kgm2": 1e-3,
}


@pytest.mark.parametrize(
    ("model", "ratio", "torques", "used", "inertia_ratio"),
    [
        ("SGM7J-08A", 105, (7.3328, 1.3913), (0.875, 0.8771, 2.4555), 12.64),
        ("SGM7J-08A", 81, (9.2651, 1.7509), (0.675, 1.1083, 1.5832), 21.21),
        ("HK-KT153W", 81, (9.8567, 1.8806), (0.6045, 0.5902, 0.7841), 7.698),
    ],
)
def test_the_values_that_were_worked_by_brute_force(model, ratio, torques, used, inertia_ratio):
    found = rate_model("RV-42N", TURN, load_inertia_kgm2=22, motor=Motor(model=model), filters=Filters(ratio=ratio))
    assert (found.drive.motor_model, found.drive.ratio) == (model, ratio)
    assert (found.drive.peak_torque_nm, found.drive.rms_torque_nm) == pytest.approx(torques, rel=1e-4)
    names = ("motor_speed", "motor_torque", "motor_curve")
    assert [check(found, name).utilisation for name in names] == pytest.approx(used, rel=1e-4)
    assert found.drive.inertia_ratio == pytest.approx(inertia_ratio, rel=5e-4)
    assert ("high_inertia_ratio" in codes(found)) == (inertia_ratio > 10)


def flash(speed_rpm, torque_nm):
    """So brief that the RMS is next to nothing."""
    return Cycle.from_segments([1, 1e4], [speed_rpm, 0], [torque_nm, 0])


@pytest.mark.parametrize(
    ("curve", "speed", "limit"),
    [
        ((), 15, 30),
        ((), 40, (30 + 10 / 3) / 2),  # half way from 30 N·m at 2000 rpm to 10·2000/6000 at 6000 rpm
        (((1000, 25), (3000, 15), (6000, 0)), 5, 25),
        (((1000, 25), (3000, 15), (6000, 0)), 40, 10),
        (((0, 50), (1000, 20), (2000, 28), (6000, 28)), 1, 29),  # never above the peak torque
        (((0, 50), (1000, 20), (2000, 28), (6000, 28)), 40, 20),  # and never rising again
    ],
)
def test_the_curve_is_the_makers_or_else_assumed(curve, speed, limit):
    found = rate(AT_100, cycle=flash(speed, 640), motor=replace(MOTOR, peak_curve=curve))
    assert (check(found, "motor_curve").value, check(found, "motor_curve").limit) == pytest.approx((8, limit))
    assert ("motor_curve_assumed" in codes(found)) == (not curve)


def test_a_motor_may_not_run_past_the_end_of_its_curve():
    found = rate(AT_100, cycle=flash(40, 8), motor=replace(MOTOR, peak_curve=((0, 30), (3500, 20))))
    assert (check(found, "motor_speed").limit, found.verdict) == (3500, "fail")


def test_above_its_rated_speed_a_motor_keeps_only_its_rated_power():
    found = check(rate(AT_100, cycle=Cycle.from_segments([1], [40], [480]), motor=MOTOR), "motor_curve")
    assert (found.value, found.limit, found.status) == (pytest.approx(6), pytest.approx(5), "fail")


def test_a_ramp_between_segments_reaches_its_neighbours_speed():
    cycle = Cycle.from_segments([1, 1, 1, 1e4], [20, 40, 20, 0], [1600, 80, 80, 0])
    assert check(rate(AT_100, cycle=cycle, motor=MOTOR), "motor_curve").limit == pytest.approx(50 / 3)


@pytest.mark.parametrize(
    ("seed", "count"), [*((seed, 400) for seed in range(8)), (8, 6000), (9, 3 * STRETCH), (10, 60_000)]
)
def test_the_curve_check_equals_a_pass_over_every_sample(seed, count):
    rng = np.random.default_rng(seed)
    time = np.linspace(0, 9, count)
    speed = 45 * np.sin(time**1.5) * np.sin(time / 3) + rng.normal(0, 1e-3 * (seed % 2), count)
    torque = 500 * np.sin(2 * time + seed) + rng.normal(100, 30 * (seed % 2), count)
    # As a mechanism's, so that no slow sample counts as rest.
    cycle = replace(Cycle.from_samples(time, speed, torque), kind="mechanism")
    inertia = 10 ** rng.uniform(-4, -1.5)
    no_load = rng.choice([0, 3])
    motor = replace(MOTOR, inertia_kgm2=inertia, rated_torque_nm=30, peak_curve=((0, 30), (2000, 12), (6000, 4)))
    found = rate(AT_100 | {"no_load_starting_torque_nm": no_load}, cycle=cycle, motor=motor)
    _, speeds, torques = motor_instants(cycle, 100, 0.8, inertia, no_load)
    expected = (torques / np.interp(speeds, [0, 2000, 6000], [30, 12, 4])).max()
    assert expected * (1 - 1e-9) <= check(found, "motor_curve").utilisation
    assert check(found, "motor_curve").utilisation <= expected * (1 + (1e-9 if count < 1000 else 0.01))


@pytest.mark.parametrize(("speed", "torque", "doubted"), [(31, 880, True), (29, 880, False), (31, 720, False)])
def test_a_motor_with_no_rated_speed_is_doubted_when_it_pulls_hard_at_speed(speed, torque, doubted):
    answer = answer_for([AT_100], flash(speed, torque), motor=replace(MOTOR, rated_speed_rpm=None))
    assert (answer.recommended, "motor_curve_unchecked" in codes(answer)) == ("A", doubted)
    assert ("motor_curve",) in [skipped.checks for skipped in answer.skipped]


@pytest.mark.parametrize(("stall", "limit", "status"), [(None, 7, "fail"), (12, 8.4, "pass")])
def test_a_motor_holds_less_than_its_rated_torque(stall, limit, status):
    found = check(rate(AT_100, cycle=HOLDS_800, motor=replace(MOTOR, stall_torque_nm=stall)), "motor_holding")
    assert (found.value, found.limit, found.status) == (pytest.approx(8), pytest.approx(limit), status)


@pytest.mark.parametrize(
    ("brake", "torque", "verdict"),
    [("at_rest", 12, "pass"), ("at_rest", 11.9, "fail"), ("at_rest", None, "incomplete"), ("when_off", 12, "fail")],
)
def test_a_brake_holds_with_a_reserve_and_may_relieve_the_motor(brake, torque, verdict):
    found = rate(AT_100, cycle=HOLDS_800, motor=replace(MOTOR, brake=brake, brake_torque_nm=torque))
    assert (check(found, "motor_brake").value, found.verdict) == (pytest.approx(12), verdict)
    assert any(check.name == "motor_holding" for check in found.checks) == (brake == "when_off")


def test_a_brake_meets_the_peak_torque_of_a_duty_that_never_rests():
    answer = answer_for([AT_100], motor=replace(MOTOR, brake="when_off", brake_torque_nm=10))
    assert check(answer.candidates[0], "motor_brake").value == pytest.approx(1.5 * 5)
    assert "brake_load_assumed" in codes(answer)


def test_a_motor_with_a_brake_has_its_inertia_with_the_brake():
    row = LISTED | {"rotor_inertia_with_brake_kgm2": 2e-3, "brake_torque_nm": 20}
    for brake, expected in ((None, 5), ("when_off", 2.5)):
        found = rate(AT_100, motors=[row], motor=Motor(model="m", brake=brake), load_inertia_kgm2=50)
        assert found.drive.inertia_ratio == pytest.approx(expected)


@pytest.mark.parametrize(("dwell_s", "held"), [(2, 10 * 9.80665), (0, 0)])
def test_an_arm_holds_its_weight_in_a_dwell_and_not_at_a_reversal(dwell_s, held):
    arm = Mechanism("swinging_arm", Move(60, 0.3, dwell_s=dwell_s, returns=True), (Body("point", 10, offset_mm=1000),))
    rest = standstill_of(mechanism_loads(arm).cycle)
    assert (rest.dwell_nm, rest.stopped_nm) == pytest.approx((held, 10 * 9.80665))


def test_a_log_holds_the_mean_of_its_dwell_without_noise_ramps_or_reversals():
    rng = np.random.default_rng(0)
    time = np.arange(0, 10, 0.002)
    moves = time < 4
    speed = np.where(moves, 20 * np.sin(np.pi * time), rng.normal(0, 0.02, time.size))
    torque = np.where(time < 4.02, 900, np.where(time < 7, -100, -300)) + rng.normal(0, 20, time.size)
    assert standstill_of(Cycle.from_samples(time, speed, torque)).dwell_nm == pytest.approx(300, rel=0.01)
    assert standstill_of(Cycle.from_samples(time[moves], speed[moves], torque[moves])).stopped_nm is None


@pytest.mark.parametrize(("limit", "status"), [(12, "pass"), (10, "fail")])
def test_the_inertia_ratio_meets_the_users_limit_with_no_margin(limit, status):
    motor = replace(MOTOR, inertia_kgm2=1e-3, max_inertia_ratio=limit)
    found = rate({"ratios": [100], "input_inertia_kgm2": [2e-3]}, motor=motor, load_inertia_kgm2=100, min_margin=0.2)
    assert (check(found, "inertia_ratio").value, check(found, "inertia_ratio").status) == (pytest.approx(12), status)
    assert "high_inertia_ratio" not in codes(found)


def test_a_limit_on_the_inertia_ratio_says_when_it_has_no_effect():
    answer = answer_for(motor=replace(MOTOR, max_inertia_ratio=5))
    assert "inertia_ratio_unchecked" in codes(answer)
    assert [skipped.field for skipped in answer.skipped if "inertia_ratio" in skipped.checks] == ["load_inertia_kgm2"]


def test_a_ratio_at_which_the_motor_cannot_break_the_reducer_goes_first():
    # The utilisation is lowest at 150, where 30 N·m become 5625 N·m against a momentary torque of 5000.
    answer = answer_for(motor=replace(MOTOR, rated_speed_rpm=3000))
    drive = answer.candidates[0].drive
    table = [(o.ratio, o.verdict, o.can_break_reducer, o.chosen) for o in drive.ratio_options]
    assert table == [(50, "fail", False, False), (100, "pass", False, True), (150, "pass", True, False)]
    assert (drive.ratio_options[0].limited_by, drive.ratio_options[0].utilisation) == (
        "motor_torque",
        pytest.approx(1.25),
    )
    assert (answer.headline, drive.drive_limit_nm, drive.drive_limit_pct) == ("pass", 30, 300)


def test_a_fixed_ratio_is_kept_and_its_danger_heads_the_answer():
    answer = answer_for(motor=MOTOR, filters=Filters(ratio=151.4))
    drive = answer.candidates[0].drive
    assert (drive.ratio, len(drive.ratio_options), drive.drive_limit_nm) == (150, 3, pytest.approx(5000 * 0.8 / 150))
    assert (answer.recommended, answer.headline, codes(answer)[0]) == ("A", "danger", "motor_can_break_reducer")
    assert "danger" in answer.summary


def test_a_ratio_that_is_not_made_names_its_neighbours():
    answer = answer_for(filters=Filters(ratio=102))
    assert (answer.candidates, answer.findings[0].code) == ((), "ratio_not_offered")
    assert answer.findings[0].values["nearest"] == [100, 150]
    assert rate(filters=Filters(ratio=100.9)).ratio == 100


def test_a_limit_that_protects_the_reducer_may_leave_too_little_for_the_duty():
    cycle = Cycle.from_segments([0.01, 99], [1, 0], [100, 0], [2, 0])
    motor = Motor(3000, 100, 50, inertia_kgm2=0.03)
    assert "torque_limit_too_low" in codes(rate(AT_100, cycle=cycle, motor=motor))


def test_an_rv_c_is_incomplete_until_its_centre_gear_is_given():
    # 500 N·m at 15 rpm: 500/(40·g·0.8) ≤ 8 needs g ≥ 1.953, and 15·40·g ≤ 2000 needs g ≤ 3.333.
    hollow = {"series": "RV-C", "ratios": [40]}
    motor = Motor(2000, 20, 8, 1e-4)
    answer = answer_for([hollow], motor=motor)
    assert (answer.headline, answer.recommended, answer.closest.model) == ("incomplete", None, "A")
    assert answer.candidates[0].drive.centre_gear_range == (2, 3.3)
    verdicts = [rate(hollow, motor=replace(motor, input_stage_ratio=gear)).verdict for gear in (1.95, 2, 3.3, 3.35)]
    assert verdicts == ["fail", "pass", "pass", "fail"]
    too_weak = rate(hollow, motor=replace(motor, rated_torque_nm=4))
    assert (too_weak.verdict, too_weak.drive.centre_gear_range) == ("fail", None)


@pytest.mark.parametrize("rating", ["max_speed_rpm", "rated_speed_rpm", "peak_torque_nm", "rotor_inertia_kgm2"])
def test_a_named_motor_that_lacks_a_rating_cannot_pass(rating):
    found = rate(AT_100, motors=[LISTED | {rating: None}], motor=Motor(model="M"))
    assert found.verdict == "incomplete"
    assert f"`{rating}` for the motor M" in found.reason


def test_only_the_motors_unconfirmed_ratings_in_use_are_named():
    row = LISTED | {"unconfirmed": ["peak_torque_nm", "brake_torque_nm", "shaft_mm"]}
    found = rate(AT_100, motors=[row], motor=Motor(model="M"))
    assert (found.drive.unconfirmed, "unconfirmed_motor_ratings" in codes(found)) == (("peak_torque_nm",), True)


@pytest.mark.parametrize(
    ("motor", "field"),
    [(Motor(model="N"), "motor.model"), (Motor(model="old"), "motor.model"), (Motor(3000), "motor.peak_torque_nm")],
)
def test_a_motor_that_is_unknown_retired_or_half_typed_is_refused(motor, field):
    with pytest.raises(InputError) as raised:
        rate(motors=[LISTED, LISTED | {"model": "old", "retired": True}], motor=motor)
    assert raised.value.field == field


def test_a_worst_case_sets_the_peaks_and_leaves_the_means_to_the_cycle():
    worst = WorstCase(torque_nm=1200, speed_rpm=40, acceleration_rpm_s=60, holding_torque_nm=600, moment_nm=900)
    found = rate(AT_100, motor=replace(MOTOR, inertia_kgm2=1e-3), worst_case=worst)
    peak = 1200 / 80 + 1e-3 * 100 * 2 * np.pi
    names = ("start_stop_torque", "peak_speed", "moment", "motor_speed", "motor_curve", "motor_holding")
    assert [check(found, name).value for name in names] == pytest.approx([1200, 40, 900, 4000, peak, 6])
    assert (found.drive.peak_torque_nm, found.drive.rms_torque_nm) == pytest.approx((peak, 500 / 80))
    assert (check(found, "motor_curve").limit, found.life_h) == pytest.approx((50 / 3, 6000 * 2 ** (10 / 3)))


def test_noise_in_a_logs_speed_does_not_hide_its_dwells():
    time = np.arange(0, 20, 0.004)
    speed = np.where(time < 2, 5 * np.sin(np.pi * time / 2), 0) + np.random.default_rng(1).normal(0, 0.04, time.size)

    held = standstill_of(Cycle.from_samples(time, speed, np.full(time.size, 380.0)))

    assert held.dwell_nm == pytest.approx(380)


def test_a_brake_that_holds_only_in_the_dwells_is_a_danger():
    arm = Mechanism(
        "swinging_arm", Move(180, 4, ramp_s=1, dwell_s=20), (Body("point", 300, offset_mm=120),), start_angle_deg=-90
    )

    def found(brake_nm):
        motor = replace(MOTOR, brake="when_off", brake_torque_nm=brake_nm)
        return codes(rate(AT_100, cycle=mechanism_loads(arm).cycle, motor=motor))

    # Level, the arm puts 300 kg × g × 0.12 m / 100 = 3.53 N·m on the brake.
    assert ["brake_slips_on_the_way" in found(brake_nm) for brake_nm in (3.5, 3.6)] == [True, False]


def test_a_curve_far_above_the_peak_torque_is_a_danger():
    def found(torque_nm):
        return codes(answer_for(motor=replace(MOTOR, peak_curve=((0, torque_nm), (6000, 10)))))

    assert ["curve_above_peak" in found(torque_nm) for torque_nm in (30, 265)] == [False, True]
