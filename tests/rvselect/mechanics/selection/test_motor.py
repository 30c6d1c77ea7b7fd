import math
from dataclasses import replace

import numpy as np
import pytest

from rvselect.mechanics.selection import Cycle, Mechanism, Motor, Move, mechanism_loads
from rvselect.mechanics.selection.demand import BINS, Demand
from rvselect.mechanics.selection.duty import STRETCH
from rvselect.mechanics.selection.instants import Train, segment_accelerations
from tests.rvselect.mechanics.selection.units import answer_for, check, codes, rate, rate_model

MOTOR = Motor(max_speed_rpm=3000, peak_torque_nm=30, rated_torque_nm=10, inertia_kgm2=1e-3)


def motor_torque_by_a_loop(time, speed, torque, ratio, efficiency, inertia, no_load, stage):
    highest, squares, slow = 0, 0, 0.01 * max(map(abs, speed))
    for k in range(len(time) - 1):
        step = time[k + 1] - time[k]
        rotor = inertia * ratio * (speed[k + 1] - speed[k]) * np.pi / 30 / step
        for end, other in ((k, k + 1), (k + 1, k)):
            size, moves = abs(torque[end]) / ratio, speed[end] or speed[other]
            sign = math.copysign(1, torque[end] or moves)
            if moves * sign > 0:
                total = sign * max(size / efficiency, size / stage + no_load) + rotor
            elif max(abs(speed[k]), abs(speed[k + 1])) <= slow:
                total = sign * size + rotor
            else:
                total = sign * size * efficiency + rotor if size * efficiency > no_load else no_load + abs(rotor)
            highest, squares = max(highest, abs(total)), squares + total**2 * step / 2
    return highest, math.sqrt(squares / (time[-1] - time[0]))


@pytest.mark.parametrize(("seed", "count"), [*((seed, 200) for seed in range(8)), (8, STRETCH + 500), (9, 5000)])
def test_the_reduced_demand_equals_a_loop_over_the_samples(seed, count):
    rng, noise, short = np.random.default_rng(seed), seed % 2, count < 1000
    time = np.cumsum(rng.uniform(0.005, 0.03, count)) * 200 / count
    speed = np.clip(20 * np.sin(3 * time), -15, None) * (time % 3 < 2.1) * (1 + rng.normal(0, 0.01 * noise, count))
    torque = (300 * np.sin(3 * time + seed) + rng.normal(50, 20 * noise, count)) * (time % 2 > 0.2)
    trains = 12 if short else 2
    stage = rng.choice([1, 0.9], trains)
    drives = (
        *(rng.uniform(30, 200, trains), stage * rng.uniform(0.5, 1, trains), 10 ** rng.uniform(-5, -1, trains)),
        *(rng.choice([0, 0.3, 3], trains), stage),
    )
    demand = Demand.of(Cycle.from_samples(time, speed, torque / 2)).scaled(2)
    found = demand.peak_torque(Train(*drives)), demand.rms_torque(Train(*drives))
    expected = [
        motor_torque_by_a_loop(time.tolist(), speed.tolist(), torque.tolist(), *drive)
        for drive in np.transpose(drives).tolist()
    ]
    assert np.transpose(found) == pytest.approx(np.array(expected), rel=1e-9 if short else 5e-4)


def test_a_long_smooth_log_keeps_its_peak_within_the_stated_error():
    # T/(i·η) and J·i·α are a quarter turn apart, so the peak is their hypotenuse.
    time = np.linspace(0, np.pi / 2, 60_000)
    demand = Demand.of(Cycle.from_samples(time, 10 + 30 / np.pi * np.sin(time), 240 * np.sin(time)))
    rotor = np.geomspace(0.03, 300, 50)
    peaks = demand.peak_torque(Train(np.full(50, 100.0), np.full(50, 0.8), rotor / 100))
    assert peaks == pytest.approx(np.hypot(3, rotor), rel=5e-4)
    assert (peaks >= np.hypot(3, rotor) * (1 - 1e-7)).all()


@pytest.mark.parametrize(
    ("speed", "torque", "expected"),
    [(10, 800, 10), (10, 100, 1.5), (-10, 0, 0.5), (10, -500, 4), (-10, 10, 0.5), (0, -500, 5)],
)
def test_the_motors_torque_while_it_drives_brakes_and_holds(speed, torque, expected):
    unit = {"ratios": [100], "no_load_starting_torque_nm": 0.5}
    cycle = Cycle.from_segments([1, 1e-7], [speed, speed or 10], [torque, 1])
    drive = rate(unit, cycle=cycle, motor=MOTOR).drive
    assert (drive.peak_torque_nm, drive.rms_torque_nm) == pytest.approx((expected, expected))


def test_a_motor_too_weak_to_turn_the_gear_fails():
    # The CSG-40-80 takes 0.39 N·m to start.
    weak = Motor(3000, 0.286, 0.286, 1e-5)
    found = check(rate_model("CSG-40-80-2UH", Cycle.from_segments([1], [10], [8]), motor=weak), "motor_torque")
    assert (found.value, found.status) == (pytest.approx(8 / 80 + 0.39), "fail")


def test_friction_and_inertia_pass_through_an_input_stage():
    unit = {"ratios": [50], "no_load_starting_torque_nm": 0.9, "input_inertia_kgm2": [4e-3]}
    motor = replace(MOTOR, input_stage_ratio=2, input_stage_efficiency=0.9)
    drive = rate(unit, cycle=Cycle.from_segments([1], [10], [90], [20]), motor=motor).drive
    assert drive.peak_torque_nm == pytest.approx((90 / 50 + 0.9) / (2 * 0.9) + 2e-3 * 100 * 20 * np.pi / 30)


@pytest.mark.parametrize(("rest_rpm", "torque"), [([0.05, -0.05], 5), ([-0.05], 5), ([0.05], 6.25)])
def test_noise_at_rest_counts_as_holding_and_a_creep_as_driving(rest_rpm, torque):
    speed = np.append(np.resize(rest_rpm, 999), 10)
    cycle = Cycle.from_samples(np.arange(1000), speed, np.full(1000, 500))
    assert rate({"ratios": [100]}, cycle=cycle, motor=MOTOR).drive.rms_torque_nm == pytest.approx(torque, rel=2e-3)


@pytest.mark.parametrize(
    ("peak", "rated", "used"), [(10, 8, 1.0), (30, 5, 6.25 / 5 * (1 / 2 + 1.6**2 / 2) ** 0.5), (9, 9, 10 / 9)]
)
def test_the_peak_and_the_rms_each_meet_their_own_limit(peak, rated, used):
    cycle = Cycle.from_segments([1, 1, 2 * (peak != 30) + 1e-12], [10, 10, 0], [500, 800, 0])
    motor = replace(MOTOR, peak_torque_nm=peak, rated_torque_nm=rated)
    assert check(rate({"ratios": [100]}, cycle=cycle, motor=motor), "motor_torque").utilisation == pytest.approx(used)


@pytest.mark.parametrize(
    ("given", "code"),
    [
        ({"reducer_efficiency": 0.5}, None),
        ({"reducer_efficiency": 0.9}, "efficiency_above_catalog"),
        ({"reducer_input_inertia_kgm2": 1e-3}, None),
        ({"reducer_input_inertia_kgm2": 0}, "input_inertia_below_catalog"),
    ],
)
def test_the_users_figures_go_first_and_a_flattering_one_is_named(given, code):
    unit = {"ratios": [100], "unconfirmed": ["startup_efficiency_pct"]}
    candidate = rate(
        unit, cycle=Cycle.from_segments([1], [10], [500], [20]), motor=replace(MOTOR, peak_torque_nm=20, **given)
    )
    rotor = (1e-3 + given.get("reducer_input_inertia_kgm2", 3e-4)) * 100 * 20 * np.pi / 30
    assert candidate.drive.peak_torque_nm == pytest.approx(5 / given.get("reducer_efficiency", 0.8) + rotor)
    assert set(codes(candidate)) - {"unconfirmed_ratings", "motor_curve_unchecked"} == {code} - {None}
    assert bool(candidate.unconfirmed) == ("reducer_efficiency" not in given)


def test_the_hardest_duty_of_a_mix_sets_the_motors_rms():
    light, heavy = (Cycle.from_segments([1], [10], [torque]) for torque in (80, 800))
    drive = rate({"ratios": [100]}, cycle=Cycle.from_mix([(0.9, light), (0.1, heavy)]), motor=MOTOR).drive
    assert (drive.peak_torque_nm, drive.rms_torque_nm) == pytest.approx((10, 10))


def test_an_input_stage_costs_nothing_on_other_series():
    units = [{"model": "C", "series": "RV-C"}, {"ratios": [100]}]
    motor = replace(MOTOR, input_stage_efficiency=0.5, input_stage_series=("RV-C",))
    assert answer_for(units, motor=motor).candidates[0].drive.peak_torque_nm == pytest.approx(6.25)


def test_an_unknown_inertia_and_friction_count_as_zero():
    unit = {"ratios": [100], "input_inertia_kgm2": None, "no_load_starting_torque_nm": None}
    candidate = rate(unit, cycle=Cycle.from_segments([1], [10], [8], [20]), motor=MOTOR)
    assert candidate.drive.peak_torque_nm == pytest.approx(0.1 + 1e-3 * 100 * 20 * np.pi / 30)
    assert "Tf = 0 N·m" in check(candidate, "motor_torque").formula


def test_a_long_log_of_negative_torque():
    cycle = Cycle.from_samples(np.arange(5000), np.full(5000, -10), np.repeat([-80, -560], 2500))
    assert rate({"ratios": [100]}, cycle=cycle, motor=MOTOR).drive.rms_torque_nm == pytest.approx(5)


@pytest.mark.parametrize(("torque", "no_load"), [(8, 0.5), (8e-5, 1e-7)])
def test_a_long_log_under_a_light_load_keeps_its_friction(torque, no_load):
    cycle = Cycle.from_samples(np.arange(5000), np.full(5000, 10), np.full(5000, torque))
    drive = rate({"ratios": [100], "no_load_starting_torque_nm": no_load}, cycle=cycle, motor=MOTOR).drive
    assert drive.rms_torque_nm == pytest.approx(max(torque / 80, torque / 100 + no_load))


@pytest.mark.parametrize(("speeds", "load"), [([10, 9], 0.8 + 0.5), ([-0.01, -0.09], 0.8)])
def test_the_rotor_may_take_more_than_the_load_and_the_other_way(speeds, load):
    # It slows by 1000 rpm/s: once while it drives, and once while it barely moves and so holds.
    time, speed = [0, (speeds[0] - speeds[1]) / 1000, 1e6], [*speeds, 10]
    train = Train(np.array([100.0]), np.array([0.8]), np.array([1e-3]), 0.5)
    peak = Demand.of(Cycle.from_samples(time, speed, [80] * 3)).peak_torque(train)
    assert peak == pytest.approx([0.1 * 1000 * np.pi / 30 - load])


def test_thinning_a_long_log_never_lowers_its_peak():
    # The torque falls as the acceleration grows, so each sample is the peak for some rotor.
    time = np.arange(3.0 * BINS)
    cycle = Cycle.from_samples(time, 10 + 1e-7 * time**2, 800 - 0.05 * time)
    peak = Demand.of(cycle).peak_torque(Train(np.array([100.0]), np.array([0.8]), np.zeros(1)))
    assert peak == pytest.approx([10], rel=1e-9)


@pytest.mark.parametrize(
    ("speeds", "peaks", "expected"),
    [
        ([10, 20, 30, 35, 30], None, [20, 20, 15, 0, 35]),
        ([0.1, 0.2, 0.3], None, [0.2, 0.2, 0]),
        ([-10, 5, 20, 5, -10], None, [0, 20, 0, 20, 0]),  # a neighbour that runs the other way is met at standstill
        ([-10, -10], [15, 10], [10, 0]),
    ],
)
def test_the_acceleration_read_from_segments(speeds, peaks, expected):
    cycle = Cycle.from_segments(np.ones(len(speeds)), speeds, np.ones(len(speeds)), peaks)
    assert segment_accelerations(cycle) == pytest.approx(expected)
    assert peaks or segment_accelerations(replace(cycle, segment_peaks_rpm=None)) == pytest.approx(expected)


@pytest.mark.parametrize(("speed", "peak"), [(1e-4, 1e-4), (0, 1e-4)])
def test_the_slowest_segment_that_moves_is_driven(speed, peak):
    cycle = Cycle.from_segments([1, 1], [speed, -10], [800, 0], [peak, 10])
    assert rate({"ratios": [100]}, cycle=cycle, motor=MOTOR).drive.peak_torque_nm == pytest.approx(10, rel=1e-5)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    "speed",
    [
        [*[0.05, -0.05] * 4, 10, *[0.05, -0.05] * 4],
        [10, *[0] * 20, *[0.05] * 4, 0.05, 0.05, 0.05, 0.05, -0.05, -0.05, *[0] * 2],
    ],
)
def test_a_move_beside_noise_and_a_creep_there_and_back_are_driven(sign, speed):
    torque = np.where(np.arange(len(speed)) == len(speed) - 9, 800, 0)
    cycle = Cycle.from_samples(1e6 * np.arange(len(speed)), sign * np.array(speed), sign * torque)
    assert rate({"ratios": [100]}, cycle=cycle, motor=MOTOR).drive.peak_torque_nm == pytest.approx(10, rel=1e-5)


def test_an_unknown_no_load_torque_is_named():
    assert codes(rate({"no_load_starting_torque_nm": None}, motor=MOTOR)) == ["no_load_torque_unknown"]


def test_a_mechanism_against_a_hand_calculation():
    cycle = mechanism_loads(Mechanism("inertia", Move(180, 2.5, speed_rpm=15, cycle_s=5), inertia_kgm2=50)).cycle
    drive = rate({"ratios": [100], "input_inertia_kgm2": [2e-4]}, cycle=cycle, motor=MOTOR, load_inertia_kgm2=50).drive
    rotor = 1.2e-3 * 100 * np.pi
    starting, braking = 50 * np.pi / 80 + rotor, 50 * np.pi * 0.008 + rotor
    assert drive.peak_torque_nm == pytest.approx(starting)
    assert drive.rms_torque_nm == pytest.approx(np.sqrt((starting**2 + braking**2) * 0.5 / 5))
    assert drive.inertia_ratio == pytest.approx(5.2)


def test_segments_ramp_between_their_neighbours_and_inertia_never_helps():
    cycle = Cycle.from_segments([0.1, 0.1, 0.5, 0.1], [10, 10, 20, 10], [600, 600, 150, 600])
    answer = answer_for([{"ratios": [100], "input_inertia_kgm2": [2e-4]}], cycle, motor=MOTOR)
    assert answer.candidates[0].drive.peak_torque_nm == pytest.approx(7.5 + 1.2e-3 * 100 * 200 * np.pi / 30)
    assert "acceleration_estimated" in codes(answer)


@pytest.mark.parametrize(("top_speed", "rated", "ratio"), [(3000, 10, 100), (6000, 10, 150), (1000, 15, 50)])
def test_the_best_ratio_has_the_lowest_worst_utilisation(top_speed, rated, ratio):
    candidate = rate(motor=replace(MOTOR, max_speed_rpm=top_speed, rated_torque_nm=rated, peak_torque_nm=25))
    assert (candidate.drive.ratio, candidate.verdict) == (ratio, "pass")


def test_a_unit_keeps_all_its_ratios_beside_one_with_fewer():
    answer = answer_for([{}, {"model": "B", "ratios": [30]}], motor=MOTOR)
    assert answer.candidates[0].drive.ratio == 100
    assert "J = 0.0012 kg·m²" in check(answer.candidates[0], "motor_torque").formula


def test_speed_and_torque_must_hold_at_one_ratio():
    assert rate(motor=replace(MOTOR, max_speed_rpm=1000, rated_torque_nm=7)).verdict == "fail"


def test_the_torque_limit_protects_the_reducer():
    assert rate(motor=MOTOR).drive.torque_limit_nm == pytest.approx(40)  # 5000 · 0.8 / 100
    assert rate(motor=MOTOR).warnings == ()
    (finding,) = rate(motor=replace(MOTOR, peak_torque_nm=48)).findings
    assert finding.code == "motor_can_break_reducer"
    assert (finding.values["shock_nm"], finding.values["limit_nm"]) == pytest.approx((6000, 40))
    (settled,) = rate(motor=replace(MOTOR, peak_torque_nm=48, torque_limited=True)).findings
    assert (settled.code, settled.level, settled.values) == ("torque_limit_needed", "caution", finding.values)


def test_what_the_catalog_lacks_is_supplied_or_assumed():
    unit = {"ratios": [100], "startup_efficiency_pct": None, "input_inertia_kgm2": [None]}
    assumed = rate(unit, motor=MOTOR)
    assert check(assumed, "motor_torque").value == pytest.approx(500 / 70)
    assert codes(assumed) == ["efficiency_assumed", "input_inertia_assumed"]
    supplied = replace(MOTOR, reducer_efficiency=0.9, reducer_input_inertia_kgm2=1e-4)
    assert (rate(unit, motor=supplied).drive.efficiency, rate(unit, motor=supplied).warnings) == (0.9, ())
    assert rate(motor=supplied).drive.efficiency == 0.9


def test_an_input_stage_completes_an_rv_c_ratio():
    units = [{"model": "C", "series": "RV-C", "ratios": [40]}, {"ratios": [100]}]
    assert "centre_gear_missing" in codes(rate(units[0], motor=MOTOR))
    staged = replace(MOTOR, input_stage_ratio=2.5, input_stage_efficiency=0.95, input_stage_series=("RV-C",))
    plain, hollow = answer_for(units, motor=staged).candidates
    assert (hollow.drive.ratio, hollow.drive.total_ratio, hollow.drive.efficiency) == pytest.approx((40, 100, 0.76))
    assert (plain.drive.total_ratio, hollow.warnings) == (100, ())


@pytest.mark.parametrize(("family", "ratio"), [("rv", 99), ("strain_wave", 101)])
def test_the_housing_as_output(family, ratio):
    drive = rate({"family": family, "ratios": [100]}, motor=replace(MOTOR, output_member="housing")).drive
    assert drive.total_ratio == ratio


def test_a_one_to_one_input_stage_still_loses_torque():
    belt = replace(MOTOR, rated_torque_nm=6.5, input_stage_efficiency=0.9)
    candidate = rate({"ratios": [100]}, motor=belt)
    assert (candidate.drive.rms_torque_nm, candidate.verdict) == (pytest.approx(500 / (100 * 0.8 * 0.9)), "fail")


def test_a_segment_with_a_peak_speed_is_a_ramp():
    # Up to 20 rpm in 0.1 s and straight down again: the two means are equal, and only the peaks show the ramps.
    cycle = Cycle.from_segments([0.1, 0.1, 1], [10, 10, 0], [600, -600, 0], [20, 20, None])
    drive = rate({"ratios": [100], "input_inertia_kgm2": [2e-4]}, cycle=cycle, motor=MOTOR).drive
    assert drive.peak_torque_nm == pytest.approx(7.5 + 1.2e-3 * 100 * 200 * np.pi / 30)
    logged = Cycle.from_segments([0.1, 0.1, 1], [1000, 1000, 0], [7.5, -4.8, 0], [2000, 2000, None])
    again = rate({"ratios": [100], "input_inertia_kgm2": [2e-4]}, cycle=logged.at_output(100, 0.8), motor=MOTOR).drive
    assert again.peak_torque_nm == pytest.approx(drive.peak_torque_nm)


def test_repeated_time_stamps_do_not_hide_the_acceleration():
    # 100 rpm/s, sampled each millisecond by a logger whose clock ticks every ten.
    sample = np.arange(200)
    cycle = Cycle.from_samples(sample // 10 / 100, sample / 10, np.full(200, 400))
    drive = rate({"ratios": [100], "input_inertia_kgm2": [2e-4]}, cycle=cycle, motor=MOTOR).drive
    assert (drive.peak_torque_nm, drive.rms_torque_nm) == pytest.approx([5 + 1.2e-3 * 100 * 100 * np.pi / 30] * 2)


def test_the_motor_meets_an_s_curves_peak_acceleration():
    cycle = mechanism_loads(Mechanism("inertia", Move(180, 2.5, speed_rpm=15, profile="s_curve"), inertia_kgm2=1)).cycle
    drive = rate({"ratios": [100], "input_inertia_kgm2": [2e-4]}, cycle=cycle, motor=MOTOR).drive
    assert drive.peak_torque_nm == pytest.approx(2 * np.pi * (1 / 80 + 1.2e-3 * 100), rel=2e-4)


@pytest.mark.parametrize(("torques", "warned"), [([600, 150, 300], True), ([-600, -150, 300], False), ([0] * 3, False)])
def test_a_motor_that_only_brakes_is_doubted(torques, warned):
    answer = answer_for(cycle=Cycle.from_segments([0.2, 0.5, 0.2], [-10, -20, -10], torques), motor=MOTOR)
    assert ("motor_never_drives" in codes(answer)) == warned
