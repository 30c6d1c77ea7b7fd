"""A pass means what it says: margins, what was not checked, incomplete and half-filled entries, and doubts."""

import numpy as np
import pytest

from rvselect.mechanics.selection import Cycle, EmergencyStop, ExternalLoad, Filters, Motor
from tests.rvselect.mechanics.selection.units import STRAIN_WAVE, WITH_BEARING, answer_for, check, codes, rate

HALF_FILLED = dict.fromkeys(["rated_speed_rpm", "rated_life_h", "start_stop_torque_nm", "max_mean_speed_rpm"])


@pytest.mark.parametrize(
    ("name", "conditions"),
    [
        ("life", {"required_life_h": 0.9 * 6000 * 2 ** (10 / 3)}),
        ("peak_speed", {"cycle": Cycle.from_segments([1, 9], [45, 0], [100, 0])}),
        ("emergency_torque", {"emergency_stop": EmergencyStop(4500)}),
        ("moment", {"external_loads": (ExternalLoad(moment_nm=1800),)}),
        ("motor_speed", {"motor": Motor(1500 / 0.9, 30, 10, 1e-4), "filters": Filters(ratio=100)}),
    ],
)
def test_a_margin_lowers_what_passes_and_keeps_the_utilisation(name, conditions):
    assert rate(min_margin=0.1, **conditions).verdict == "pass"
    answer = answer_for(min_margin=0.11, **conditions)
    found = check(answer.candidates[0], name)
    assert (found.status, found.utilisation, answer.recommended) == ("fail", pytest.approx(0.9), None)
    assert "margin" in found.note


def test_a_remedy_keeps_the_margin():
    answer = answer_for(min_margin=0.2, emergency_stop=EmergencyStop(4500))
    assert answer.closest.changes == ("Lower the emergency torque from 4500 to 4000 N·m.",)


def test_the_users_own_limits_are_met_as_they_are():
    limits = {"max_backlash_arcmin": 1, "max_lost_motion_arcmin": 1, "max_tilt_arcmin": 0.5, "min_frequency_hz": 41.7}
    limits |= {"max_windup_arcmin": 2.85, "external_loads": (ExternalLoad(moment_nm=500),), "load_inertia_kgm2": 10}
    assert rate(min_margin=0.3, **limits).verdict == "pass"
    assert "thin_margin" not in codes(rate(**limits))


@pytest.mark.parametrize(("least", "status"), [(1.5, "fail"), (1.55, "pass")])
def test_the_static_safety_takes_the_margin_unless_it_is_typed(least, status):
    loads = (ExternalLoad(moment_nm=90_000 / 1.6 / 10),)
    found = rate(WITH_BEARING, external_loads=loads, min_static_safety=least, min_margin=0.1)
    assert check(found, "bearing_static").status == status


def test_a_margin_moves_the_choice_of_ratio():
    # At 100 the RMS uses 89 % and the reducer is safe. At 150 it uses 60 %, and the motor can break the reducer.
    motor = Motor(6000, 30, 7, 1e-4)
    assert [rate(motor=motor, min_margin=margin).ratio for margin in (0.1, 0.2)] == [100, 150]


@pytest.mark.parametrize(("torque", "margin", "thin"), [(4760, None, True), (4750, None, False), (4990, 0, False)])
def test_a_thin_margin_is_named_unless_one_was_asked_for(torque, margin, thin):
    assert ("thin_margin" in codes(answer_for(emergency_stop=EmergencyStop(torque), min_margin=margin))) == thin


@pytest.mark.parametrize(("inertia", "least", "low"), [(175, None, True), (174, None, False), (175, 5, False)])
def test_a_resonance_under_ten_hertz_is_named_unless_a_limit_was_given(inertia, least, low):
    # 200 N·m/′ are 687 549 N·m/rad, which ring at 10 Hz with 174.2 kg·m².
    assert ("low_resonance" in codes(answer_for(load_inertia_kgm2=inertia, min_frequency_hz=least))) == low


@pytest.mark.parametrize(
    ("unit", "speed", "named"),
    [({}, 21, True), ({}, 20, False), ({"max_speed_rpm": 60}, 21, False), (STRAIN_WAVE, 21, False)],
)
def test_an_rv_units_single_speed_limit_holds_with_no_load(unit, speed, named):
    found = rate({"max_mean_speed_rpm": 50} | unit, cycle=Cycle.from_segments([1], [speed], [100], [speed]))
    assert ("speed_limit_is_no_load" in codes(found)) == named


@pytest.mark.parametrize(("weaves", "named"), [(7, True), (5, False)])
def test_small_swings_count_by_their_share_of_the_travel(weaves, named):
    # Each weave is 2° there and back, and the one large move 12°.
    cycle = Cycle.from_segments(np.ones(2 * weaves + 2), [1 / 3, -1 / 3] * weaves + [2, -2], np.ones(2 * weaves + 2))
    assert ("small_swing" in codes(answer_for(cycle=cycle))) == named


def test_noise_at_rest_makes_no_small_swings():
    time = np.arange(0, 400, 0.01)
    speed = np.where(time < 0.4, 10, np.random.default_rng(0).uniform(-0.09, 0.09, time.size))
    assert "small_swing" not in codes(answer_for(cycle=Cycle.from_samples(time, speed, np.full(time.size, 9))))


def skipped(**conditions):
    answer = answer_for(**conditions)
    assert answer.not_checked == (*(group.title for group in answer.skipped), *answer_for().not_checked[-4:])
    return {name: group.field for group in answer.skipped for name in group.checks}


def test_every_check_either_runs_or_is_named_as_not_checked():
    whole = {
        "emergency_stop": EmergencyStop(1000, 10, 0.1, moment_nm=10),
        "external_loads": (ExternalLoad(10, axial_n=10),),
        "motor": Motor(3000, 30, 10, 1e-3, rated_speed_rpm=2000, max_inertia_ratio=9, brake="when_off"),
        "load_inertia_kgm2": 1,
        "min_frequency_hz": 1,
        **dict.fromkeys(["max_tilt_arcmin", "max_windup_arcmin", "max_backlash_arcmin", "max_lost_motion_arcmin"], 9),
    }
    every = {found.name for found in rate(WITH_BEARING, **whole).checks}
    assert skipped(**whole) == {}
    for kept in (
        [],
        *([name for name in whole if name != left_out] for left_out in whole.keys() - {"load_inertia_kgm2"}),
    ):
        conditions = {name: whole[name] for name in kept}
        ran = {found.name for found in rate(WITH_BEARING, **conditions).checks if found.limit or found.status != "pass"}
        assert skipped(**conditions).keys() == every - ran


def test_a_stop_with_only_its_torque_names_what_else_it_needs():
    fields = skipped(emergency_stop=EmergencyStop(1000))
    assert fields["emergency_count"] == "emergency_stop.speed_rpm"
    assert fields["emergency_moment"] == "emergency_stop.moment_nm"


def test_a_tilt_with_no_limit_is_a_figure():
    found = rate(external_loads=(ExternalLoad(moment_nm=500),))
    assert (found.tilt_arcmin, check(found, "tilt").limit, check(found, "tilt").utilisation) == (0.5, None, None)


def test_with_unknown_bearing_loads_the_unit_that_passes_all_else_is_named():
    units = [{"model": "small", "rated_torque_nm": 100}, {"model": "large", "rated_torque_nm": 3000}, {}]
    answer = answer_for(units, bearing_loads_known=False)
    assert (answer.headline, answer.leading, answer.closest.model, answer.recommended) == ("incomplete", "A", "A", None)
    assert answer.summary.startswith("A is incomplete")
    assert len(answer.closest.changes) == 1


@pytest.mark.parametrize(
    "lacking", [HALF_FILLED, HALF_FILLED | {"max_speed_rpm": 0.99}, {"start_stop_torque_nm": None}]
)
def test_a_half_filled_entry_never_comes_closest(lacking):
    holds_9000 = Cycle.from_segments([1, 1], [1, 0], [10, 9000])
    answer = answer_for([{"model": "tiny", "rated_torque_nm": 58} | lacking, {}], holds_9000, limit=1)
    assert (answer.headline, answer.leading, answer.closest.model) == ("fail", "A", "A")
    assert "tiny" not in answer.summary


def test_a_half_filled_entry_is_named_all_the_same():
    alone = answer_for([HALF_FILLED])
    assert (alone.headline, alone.leading, alone.closest) == ("incomplete", "A", None)
    assert "half_filled_entries" in codes(answer_for([HALF_FILLED, {"model": "B", "rated_torque_nm": 100}]))
