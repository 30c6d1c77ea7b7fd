import math
import subprocess
import sys

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.selection import Catalog, Cycle, EmergencyStop, ExternalLoad, Filters, Motor, Request
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.formulas import required_rated_torque
from tests.rvselect.mechanics.selection.units import (
    STEADY,
    STRAIN_WAVE,
    UNIT,
    WITH_BEARING,
    answer_for,
    check,
    codes,
    rate,
    rate_model,
)

EVERYTHING = {
    "emergency_stop": EmergencyStop(2500, speed_rpm=30, duration_s=0.1, count=10, moment_nm=3000),
    "external_loads": (ExternalLoad(1000, 200, "flange", 2000, 50),),
    "load_inertia_kgm2": 20,
    "motor": Motor(3000, 30, 10, 1e-3),
    "max_tilt_arcmin": 1,
    "max_windup_arcmin": 4,
    "min_frequency_hz": 10,
    "max_backlash_arcmin": 2,
    "max_lost_motion_arcmin": 1,
}


@pytest.mark.parametrize(
    ("name", "value", "limit", "utilisation"),
    [
        ("life", 6000 * 2 ** (10 / 3), 6000, 2 ** (-10 / 3)),
        ("start_stop_torque", 500, 2500, 0.2),
        ("peak_speed", 15, 50, 0.3),
        ("mean_speed", 15, 40, 0.375),
        ("emergency_torque", 2500, 5000, 0.5),
        ("emergency_moment", 3000, 4000, 0.75),
        ("emergency_count", 10, 3905.755, 10 / 3905.755),  # 775 · 2^(10/3) / (40 · 0.5 · 0.1)
        ("tilt", 0.35, 1, 0.35),  # l1 = 200 + 80 − 30
        ("moment", 430, 2000, 0.215),  # l2 = 200 + 160 − 30
        ("thrust", 2000, 10000, 0.2),
        ("radial", 1000, 12000, 1 / 12),
        ("windup", 2.85, 4, 0.7125),  # 0.5 + (500 − 30) / 200
        ("resonance", 29.50915, 10, 10 / 29.50915),  # √(200 · 3437.747 / 20) / 2π
        ("backlash", 1, 2, 0.5),
        ("lost_motion", 1, 1, 1),
        ("motor_speed", 1500, 3000, 0.5),
        ("motor_torque", 6.25, 10, 0.625),  # 500 / (100 · 0.8)
    ],
)
def test_each_check_against_a_hand_calculation(name, value, limit, utilisation):
    found = check(rate(**EVERYTHING), name)
    assert (found.value, found.limit, found.utilisation) == pytest.approx((value, limit, utilisation), rel=1e-6)
    assert found.status == "pass"


def test_a_formula_has_the_numbers_put_in():
    candidate = rate(**EVERYTHING)
    assert check(candidate, "moment").formula.endswith("(1000·330 + 2000·50)/1000 = 430 N·m ≤ 2000 N·m")
    assert "6000·(15/15)·(1000/500)^(10/3)" in check(candidate, "life").formula


@pytest.mark.parametrize(
    ("rating", "unknown"),
    [
        ("rated_torque_nm", {"life", "windup"}),
        ("rated_speed_rpm", {"life"}),
        ("rated_life_h", {"life"}),
        ("start_stop_torque_nm", {"start_stop_torque"}),
        ("momentary_torque_nm", {"emergency_torque", "emergency_count"}),
        ("max_speed_rpm", {"peak_speed"}),
        ("max_mean_speed_rpm", {"mean_speed"}),
        ("backlash_arcmin", {"backlash"}),
        ("lost_motion_arcmin", {"lost_motion", "windup"}),
        ("torsional_rigidity_nm_per_arcmin", {"windup", "resonance"}),
        ("moment_rigidity_nm_per_arcmin", {"tilt"}),
        ("allowable_moment_nm", {"moment"}),
        ("momentary_moment_nm", {"emergency_moment"}),
        ("allowable_thrust_n", {"thrust"}),
        ("allowable_radial_n", {"radial"}),
        ("bearing_a_mm", {"tilt", "moment"}),
        ("bearing_b_mm", {"tilt", "moment"}),
        ("pins", {"emergency_count"}),
        ("ratios", {"motor_speed", "motor_torque", "motor_holding"}),
    ],
)
def test_a_missing_rating_is_unknown_and_never_recommended(rating, unknown):
    answer = answer_for([{rating: None}], **EVERYTHING)
    (candidate,) = answer.candidates
    assert {c.name for c in candidate.checks if c.status != "pass"} == unknown
    assert all(check(candidate, name).status == "unknown" and rating in check(candidate, name).note for name in unknown)
    assert (candidate.verdict, answer.recommended, answer.totals["incomplete"]) == ("incomplete", None, 1)
    assert "nan" not in repr(answer).replace("resonance", "").replace("Resonance", "")


def test_a_failure_outweighs_an_unknown():
    answer = answer_for([{"max_speed_rpm": None, "start_stop_torque_nm": 499.99}])
    assert (answer.candidates[0].verdict, answer.totals["fail"]) == ("fail", 1)
    assert "500 N·m > 499.99 N·m (100.002\N{NO-BREAK SPACE}%)" in answer.candidates[0].reason


def test_a_load_at_its_rating_passes():
    assert rate(cycle=Cycle.from_segments([0.1, 0.7], [15, 15], [1000, 1000])).verdict == "pass"


def test_a_duty_with_no_torque_gets_no_recommendation():
    answer = answer_for(cycle=Cycle.from_segments([1], [10], [0]))
    assert (answer.recommended, answer.closest, answer.candidates[0].verdict) == (None, None, "incomplete")
    assert [(finding.code, finding.level) for finding in answer.findings] == [("no_torque", "danger")]


def test_torque_only_at_standstill_sets_no_life():
    answer = answer_for(cycle=Cycle.from_segments([1, 1], [10, 0], [0, 100]))
    assert (answer.recommended, answer.candidates[0].life_h) == ("A", None)
    assert [finding.code for finding in answer.findings] == ["no_torque_in_motion"]


def test_running_life_and_the_rated_torque_needed():
    candidate = rate(cycle=Cycle.from_segments([1, 3], [15, 0], [1000, 0]), required_life_h=24000 * 2 ** (10 / 3))
    assert (candidate.life_h, candidate.running_life_h) == pytest.approx((24000, 6000))
    assert candidate.required_rated_torque_nm == pytest.approx(2000)
    assert required_rated_torque(100, 15, 6000 * 1024, rated_speed_rpm=15) == pytest.approx(800)  # 1024^0.3 = 8


def test_only_a_strain_wave_unit_needs_a_mean_torque_limit():
    assert "mean_torque" not in {c.name for c in rate().checks}
    assert check(rate(STRAIN_WAVE), "mean_torque").utilisation == pytest.approx(500 / 800)
    assert rate({**STRAIN_WAVE, "max_mean_torque_nm": None}).verdict == "incomplete"


def test_windup_below_three_percent_of_rated_torque():
    candidate = rate(cycle=Cycle.from_segments([1], [10], [15]), max_windup_arcmin=1)
    assert check(candidate, "windup").value == pytest.approx(0.25)


def test_resonance_needs_an_inertia():
    with pytest.raises(InputError, match="load_inertia_kgm2"):
        rate(min_frequency_hz=10)


def test_tilt_and_stops_are_reported_without_a_limit():
    candidate = rate(external_loads=EVERYTHING["external_loads"], emergency_stop=EmergencyStop(2500, 30, 0.1))
    assert (check(candidate, "tilt").value, check(candidate, "tilt").limit) == (pytest.approx(0.35), None)
    assert check(candidate, "emergency_count").limit == pytest.approx(3905.755)
    assert rate({"moment_rigidity_nm_per_arcmin": None}, external_loads=EVERYTHING["external_loads"]).verdict == "pass"


DIAGRAM = {"thrust_at_max_moment_n": 4000, "moment_at_max_thrust_nm": 1400}


@pytest.mark.parametrize(
    ("unit", "moment", "thrust", "limit", "status"),
    [
        (DIAGRAM, 2000, 4000, 2000, "pass"),
        (DIAGRAM, 1699, 7000, 1700, "pass"),
        (DIAGRAM, 1701, 7000, 1700, "fail"),
        (DIAGRAM, 1401, 10000, 1400, "fail"),
        ({}, 1999, 3000, 2000, "pass"),
        ({}, 1200, 9999, 2000, "pass"),
        ({}, 1201, 3001, 2000, "unknown"),
        ({}, 2001, 3001, 2000, "fail"),
        ({"moment_at_max_thrust_nm": 800}, 900, 9000, 2000, "unknown"),
        ({"allowable_thrust_n": None}, 1300, 1, 2000, "unknown"),
        (STRAIN_WAVE, 1000, 5000, 2000, "pass"),
        (STRAIN_WAVE, 1000, 5001, 2000, "unknown"),
        (STRAIN_WAVE, 2001, 5001, 2000, "fail"),
        (WITH_BEARING, 2000, 9999, 2000, "pass"),
        (WITH_BEARING, 2001, 9999, 2000, "fail"),
        (WITH_BEARING | {"bearing_static_rating_n": None}, 1000, 5001, 2000, "unknown"),
        (WITH_BEARING | {"bearing_kind": None}, 1000, 5001, 2000, "unknown"),
        (WITH_BEARING | {"family": "rv"}, 1201, 3001, 2000, "unknown"),
        ({"thrust_at_max_moment_n": 2000}, 1300, 2001, 2000, "unknown"),
    ],
)
def test_thrust_lowers_the_allowable_moment(unit, moment, thrust, limit, status):
    found = check(rate(unit, external_loads=(ExternalLoad(axial_n=thrust, moment_nm=moment),)), "moment")
    assert (found.limit, found.status) == (pytest.approx(limit), status)


def test_a_cross_roller_bearing_lies_behind_the_flange():
    assert check(rate(STRAIN_WAVE, external_loads=(ExternalLoad(1000, 100),)), "moment").value == pytest.approx(115)


def test_a_force_behind_the_bearing_does_not_cancel_another():
    loads = ExternalLoad(1000, 300, "bearing_centre"), ExternalLoad(1000, -300, "bearing_centre")
    candidate = rate(external_loads=loads)
    assert (check(candidate, "moment").value, check(candidate, "radial").value) == pytest.approx((760, 2000))


def test_only_the_unconfirmed_ratings_in_use_are_named():
    unit = {"unconfirmed": ["max_speed_rpm", "bearing_a_mm", "bearing_b_mm", "pins", "mass_kg"]}
    assert rate(unit).unconfirmed == ("max_speed_rpm",)
    from_centre = (ExternalLoad(10, 10, "bearing_centre"),)
    assert rate(unit, external_loads=from_centre).unconfirmed == ("max_speed_rpm", "bearing_b_mm")
    findings = answer_for([unit], filters=Filters(max_mass_kg=20)).findings
    assert [(finding.code, finding.values["ratings"]) for finding in findings] == [
        ("unconfirmed_ratings", ["max_speed_rpm"]),
        ("unconfirmed_size", ["mass_kg"]),
    ]
    assert answer_for().warnings == ()


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"cycle": Cycle.from_segments([1], [26], [100])}, "peak_speed_missing"),
        ({"cycle": Cycle.from_segments([0.1, 0.1], [15, -15], [100, 100])}, "small_swing"),
        ({"max_tilt_arcmin": 1}, "tilt_unchecked"),
    ],
)
def test_findings(request_, code):
    assert codes(answer_for(**request_)) == [code]


def test_a_segments_peak_speed_is_checked():
    answer = answer_for(cycle=Cycle.from_segments([1, 1], [30, 10], [100, 100], [51, math.nan]))
    assert (check(answer.candidates[0], "peak_speed").status, answer.warnings) == ("fail", ())


def test_any_of_the_fastest_segments_may_lack_its_peak_speed():
    assert codes(answer_for(cycle=Cycle.from_segments([1, 1], [30, 30], [100, 100], [31, None]))) == [
        "peak_speed_missing"
    ]


def test_an_unknown_family_is_refused():
    with pytest.raises(InputError, match="family: A has the unknown family 'worm'"):
        rate({"family": "worm"})


def test_the_peaks_come_from_any_direction_and_from_standstill():
    cycle = Cycle.from_segments([1, 0.01, 1], [10, -45, 0], [100, 100, -2030])
    for duty in (cycle, Cycle.from_samples(cycle.time_s, cycle.speed_rpm, cycle.torque_nm)):
        candidate = rate(cycle=duty, max_windup_arcmin=1)
        values = [check(candidate, name).value for name in ("start_stop_torque", "peak_speed", "windup")]
        assert values == pytest.approx([2030, 45, 0.5 + 2000 / 200])
        assert check(candidate, "mean_speed").value == pytest.approx(10.45 / 2.01)


def test_a_unit_with_a_mean_torque_rating_is_held_to_it():
    assert check(rate({"max_mean_torque_nm": 499}), "mean_torque").status == "fail"


@pytest.mark.parametrize(("torque", "twist"), [(20, 20 / 19.49), (60, 2.457), (433, 13.27)])
def test_harmonic_drives_twist_example(torque, twist):
    found = check(rate_model("CSG-32-100-2UH", Cycle.from_segments([1], [5], [torque]), max_windup_arcmin=9), "windup")
    assert found.value == pytest.approx(twist, abs=0.005)
    assert found.formula.count("/K") == 1 + (torque > 29) + (torque > 108)


def test_a_twist_curve_with_a_gap_is_unknown_only_beyond_it():
    def windup(**ratings):
        return check(rate(ratings, max_windup_arcmin=9), "windup").value

    second = {"twist_torque_1_nm": 100, "torsional_rigidity_2_nm_per_arcmin": 400}
    assert (windup(twist_torque_1_nm=500), windup(**second, twist_torque_2_nm=500)) == (2.5, 1.5)
    assert windup(twist_torque_1_nm=499) is windup(**second) is windup(**second, twist_torque_2_nm=499) is None


def test_a_strain_wave_units_backlash_is_its_couplings_play():
    assert check(rate_model("CSG-20-50-2UH", max_backlash_arcmin=0.25), "backlash").status == "fail"
    assert check(rate_model("SHG-20-50-2UH", max_backlash_arcmin=0.25), "backlash").utilisation == 0
    assert check(rate({"backlash_arcmin": 1}, max_backlash_arcmin=0.9), "backlash").status == "fail"


@pytest.mark.parametrize(("seconds", "stops"), [(0.1, 1000), (0.01, 10_000), (0.001, 10_000)])
def test_a_strain_wave_unit_takes_at_most_ten_thousand_stops(seconds, stops):
    candidate = rate(STRAIN_WAVE | {"ratios": [50, 100]}, emergency_stop=EmergencyStop(100, 30, seconds, count=10_001))
    found = check(candidate, "emergency_count")
    assert (found.limit, found.status) == (pytest.approx(stops), "fail")


def test_with_no_count_a_unit_must_survive_one_stop():
    found = check(rate(emergency_stop=EmergencyStop(5000, 60, 20)), "emergency_count")
    assert (found.value, found.limit, found.status) == (1, pytest.approx(775 / 800), "fail")


@pytest.mark.parametrize(("moment", "limit", "status"), [(2000, 2000, "pass"), (2001, None, "unknown")])
def test_with_no_momentary_moment_a_stop_passes_up_to_the_allowable_one(moment, limit, status):
    candidate = rate({"momentary_moment_nm": None}, emergency_stop=EmergencyStop(100, moment_nm=moment))
    assert (check(candidate, "emergency_moment").limit, check(candidate, "emergency_moment").status) == (limit, status)


@pytest.mark.parametrize(
    ("stop", "moment"),
    [
        ({"flange_moment_nm": 1000, "radial_n": 2000}, 1000 + 2 * 130 + 430),
        ({"flange_moment_nm": 1000}, 1000 + 430),
        ({"radial_n": 2000}, 2 * 130 + 430),
        ({"flange_moment_nm": 1000, "moment_nm": 3000}, 3000),
        ({"moment_nm": -300}, 300),
    ],
)
def test_a_stops_loads_at_the_flange_add_to_the_external_load(stop, moment):
    candidate = rate(emergency_stop=EmergencyStop(-100, **stop), external_loads=EVERYTHING["external_loads"])
    assert (check(candidate, "emergency_moment").value, check(candidate, "emergency_torque").value) == pytest.approx(
        (moment, 100)
    )


def test_harmonic_drives_resonance_example():
    candidate = rate_model("CSG-50-120-2UH", load_inertia_kgm2=7, min_frequency_hz=30)
    assert round(check(candidate, "resonance").value, 1) == round(candidate.resonance_hz, 1) == 30.1
    assert round(candidate.resonance_input_rpm) == 902


@pytest.mark.parametrize("sampled", [False, True])
@pytest.mark.parametrize(
    ("speed", "warned"), [(6.7, False), (6.85, True), (-7.5, True), (8.2, True), (8.35, False), (20, False)]
)
def test_a_steady_speed_near_resonance_is_warned_of_and_a_ramp_through_it_is_not(sampled, speed, warned):
    # 902 rpm at the input is 7.52 rpm at the output.
    cycle = Cycle.from_segments([1, 5, 1, 2], [0.375 * speed, speed, 0.375 * speed, 0], [100] * 4)
    if sampled:
        time = np.linspace(0, 9, 2000)
        cycle = Cycle.from_samples(time, np.interp(time, [0, 1, 6, 7], [0, speed, speed, 0]), 100 + 0 * time)
    assert ("resonance_excited" in codes(rate_model("CSG-50-120-2UH", cycle, load_inertia_kgm2=7))) == warned
    assert "resonance_excited" not in codes(rate(cycle=cycle, load_inertia_kgm2=20))


@pytest.mark.parametrize(
    ("durations", "speeds", "run"),
    [
        ([3600, 36000], [45, 0], "45"),
        ([300, 3000, 270], [-45, 0, 45], "42.7"),  # the run goes on into the next cycle
        ([500, 3000], [45, 0], None),
        ([45, 15], [45, 0], None),
    ],
)
def test_a_long_rest_does_not_cure_a_long_run(durations, speeds, run):
    cycle = Cycle.from_segments(durations, speeds, [100] * len(speeds), speeds)
    time = np.arange(0, sum(durations), 0.1)
    log = Cycle.from_samples(time, np.interp(time, cycle.time_s, cycle.speed_rpm), 100 + 0 * time)
    for duty in (cycle, log):
        answer = answer_for(cycle=duty)
        assert (answer.recommended, codes(answer)) == ("A", ["long_fast_run"] * bool(run))
        assert not run or f"averages {run}" in answer.warnings[0]


@pytest.mark.parametrize(
    ("request_", "code"),
    [
        ({"bearing_load_factor": 2}, "bearing_factors_unused"),
        ({"min_static_safety": 3, "external_loads": (ExternalLoad(1),)}, "bearing_covered_by_moment"),
        ({"motor": Motor(3000, 30, 10, 1e-3, input_stage_series=("S",))}, "input_stage_unused"),
    ],
)
def test_an_input_with_no_effect_is_named(request_, code):
    assert code in codes(answer_for(**request_))


@pytest.mark.parametrize(("speed", "found"), [(50, []), (51, ["stop_speed_high"])])
def test_a_stop_from_above_the_speed_limit_is_named(speed, found):
    assert codes(answer_for(emergency_stop=EmergencyStop(100, speed, 0.1))) == found


@pytest.mark.parametrize(("torque", "found"), [(800, []), (801, ["long_heavy_run"])])
def test_a_light_duty_does_not_hide_one_above_the_mean_torque_limit(torque, found):
    mix = Cycle.from_mix([(0.5, STEADY), (0.5, Cycle.from_segments([1], [15], [torque]))])
    answer = answer_for([STRAIN_WAVE], mix)
    assert (answer.recommended, codes(answer)) == ("A", found)


def test_a_stop_at_a_negative_speed_counts_and_one_with_no_time_has_no_allowance():
    assert check(rate(emergency_stop=EmergencyStop(2500, -30, 0.1)), "emergency_count").limit == pytest.approx(3905.755)
    assert "emergency_count" not in {c.name for c in rate(emergency_stop=EmergencyStop(2500, 30)).checks}


def test_a_tilt_with_no_limit_decides_nothing():
    candidate = rate({"moment_rigidity_nm_per_arcmin": 1}, external_loads=EVERYTHING["external_loads"])
    assert (check(candidate, "tilt").utilisation, candidate.verdict) == (None, "pass")


def test_a_negative_thrust_tilts_the_bearing_as_much():
    for load in (ExternalLoad(axial_n=-2000, axial_offset_mm=50), ExternalLoad(axial_n=2000, axial_offset_mm=-50)):
        assert check(rate(external_loads=(load,)), "moment").value == pytest.approx(100)


@pytest.mark.parametrize(
    ("ratings", "request_"),
    [
        (DIAGRAM, {"external_loads": (ExternalLoad(axial_n=1),)}),
        ({"bearing_a_mm": 30}, {"external_loads": (ExternalLoad(1), ExternalLoad(1, 0, "bearing_centre"))}),
        ({"twist_torque_1_nm": 900}, {"max_windup_arcmin": 9}),
        ({"input_inertia_kgm2": [1e-4] * 3, "no_load_starting_torque_nm": 1}, {"motor": EVERYTHING["motor"]}),
    ],
)
def test_a_rating_that_only_some_units_use_is_named_when_unconfirmed(ratings, request_):
    assert rate(ratings | {"unconfirmed": list(ratings)}, **request_).unconfirmed == tuple(ratings)


@pytest.mark.parametrize(
    ("ratings", "name"),
    [
        ({}, "mean_speed"),
        ({"max_speed_rpm": None}, "peak_speed"),
        ({"max_speed_rpm": None, "start_stop_torque_nm": 1}, "start_stop_torque"),
    ],
)
def test_a_failed_check_decides_before_an_unknown_one_and_that_before_the_tightest(ratings, name):
    assert assess(Request(STEADY), Catalog.from_rows([UNIT | ratings])).deciding(0) == name


def test_the_formulas_need_no_django():
    code = "import sys, rvselect.mechanics.selection; sys.exit('django' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
