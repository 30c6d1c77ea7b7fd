"""What must hold for any request, tried on seeded random ones against the whole starter catalog."""

from dataclasses import replace

import numpy as np
import pytest

from rvselect.mechanics.selection import Cycle, EmergencyStop, ExternalLoad, Motor, Request, reduce_cycle, select
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.loading import Loading
from tests.rvselect.mechanics.selection.units import starter_catalog

pytestmark = pytest.mark.parametrize("seed", range(20))
LOADS = ("torque_nm", "radial_n", "axial_n", "moment_nm")


def random_case(seed):
    """Segments as columns, and every condition that a request can have, at a size that some units meet."""
    rng = np.random.default_rng(seed)
    count, size = rng.integers(2, 9), 10 ** rng.uniform(1, 3)

    def about(value):
        return value * rng.uniform(0.5, 2)

    def signed(most):
        return rng.uniform(-most, most, count) * np.append(1, rng.random(count - 1) > 0.2)

    rows = {"duration_s": rng.uniform(0.1, 3, count), "speed_rpm": signed(35), "torque_nm": signed(size)}
    rows |= {"radial_n": signed(3 * size), "axial_n": signed(6 * size), "moment_nm": signed(size / 2)}
    origin = rng.choice(["flange", "bearing_centre"])
    conditions = {
        "required_life_h": about(10_000),
        "emergency_stop": EmergencyStop(about(2 * size), about(20), about(0.05), int(about(500)), about(size)),
        "external_loads": (ExternalLoad(about(size), about(100), origin, about(size), about(50), about(size / 9)),),
        "load_inertia_kgm2": about(size / 50),
        "motor": Motor(about(4000), about(size / 15), about(size / 60), about(size * 1e-7)),
        "max_tilt_arcmin": about(1.5),
        "max_windup_arcmin": about(5),
        "min_frequency_hz": about(15),
        "max_backlash_arcmin": about(1.5),
        "max_lost_motion_arcmin": about(2),
    }
    return rng, rows, conditions


def used(rows, conditions, cycle=None):
    """Each check's utilisation for every unit."""
    found = assess(Request(cycle or Cycle.from_segments(**rows), **conditions), starter_catalog())
    return dict(zip(found.outcomes, found.utilisations, strict=True))


def assert_same(one, other, rel=1e-9):
    assert one.keys() == other.keys()
    for name in one:
        assert np.allclose(one[name], other[name], rtol=rel, atol=0, equal_nan=True), name


def harder(rng, rows, conditions):
    """The case with one thing at a time made harder."""
    factor = rng.uniform(1.01, 2)
    for name in LOADS:
        yield rows | {name: rows[name] * factor}, conditions
        yield rows | {name: rows[name] * np.where(rng.random(rows[name].size) < 0.5, factor, 1)}, conditions
    for name, value in (conditions | {"bearing_load_factor": 1.2, "min_static_safety": 1.5}).items():
        if isinstance(value, float):
            yield rows, conditions | {name: value / factor if name.startswith("max_") else value * factor}
    stop, (load,), motor = conditions["emergency_stop"], conditions["external_loads"], conditions["motor"]
    for name in ("torque_nm", "speed_rpm", "duration_s", "count", "moment_nm"):
        yield rows, conditions | {"emergency_stop": replace(stop, **{name: getattr(stop, name) * factor})}
    for name in ("radial_n", "radial_offset_mm", "axial_n", "axial_offset_mm", "moment_nm"):
        yield rows, conditions | {"external_loads": (replace(load, **{name: getattr(load, name) * factor}),)}
    for name in ("max_speed_rpm", "peak_torque_nm", "rated_torque_nm"):
        yield rows, conditions | {"motor": replace(motor, **{name: getattr(motor, name) / factor})}


def test_a_harder_request_never_turns_a_fail_into_a_pass(seed):
    def by_check(rows, conditions):
        # The choice of a ratio trades the motor's checks against each other, so they count as one. Among the ratios
        # that pass, it prefers a safe one to the lowest utilisation, so only a failure has a size.
        checks = used(rows, conditions)
        of_motor = [checks.pop(name) for name in ("motor_speed", "motor_torque", "motor_holding")]
        checks["motor"] = np.maximum(np.maximum.reduce(of_motor), 1)
        del checks["centre_gear"]
        return np.array(list(checks.values()))

    rng, rows, conditions = random_case(seed)
    before = by_check(rows, conditions)
    assert (before > 1).any()
    assert (before <= 1).any()
    for case in harder(rng, rows, conditions):
        after = by_check(*case)
        assert not ((after <= 1) & ~(before <= 1)).any()
        assert not (after < before * (1 - 1e-9)).any()


def test_signs_change_nothing(seed):
    rng, rows, conditions = random_case(seed)
    (load,) = conditions["external_loads"]
    negative = {name: -getattr(load, name) for name in ("radial_n", "axial_n", "axial_offset_mm", "moment_nm")}
    mirrored = {name: column if name == "duration_s" else -column for name, column in rows.items()}
    assert_same(used(mirrored, conditions | {"external_loads": (replace(load, **negative),)}), used(rows, conditions))

    del conditions["motor"]  # which tells driving from braking
    flipped = {name: column * rng.choice([-1, 1], column.size) for name, column in rows.items()}
    assert_same(used(flipped | {"duration_s": rows["duration_s"]}, conditions), used(rows, conditions))


def test_splitting_or_reordering_segments_changes_nothing(seed):
    rng, rows, conditions = random_case(seed)
    share = rng.uniform(0.1, 0.9, rows["duration_s"].size)
    split = {name: column.repeat(2) for name, column in rows.items()}
    split["duration_s"] *= np.column_stack([share, 1 - share]).ravel()
    assert_same(used(split, conditions), used(rows, conditions))

    del conditions["motor"]  # whose acceleration is read from a segment's neighbours
    order = rng.permutation(split["duration_s"].size)
    shuffled = {name: column[order] for name, column in split.items()}
    assert_same(used(shuffled, conditions), used(rows, conditions))
    one, other = (reduce_cycle(Cycle.from_segments(**case)) for case in (shuffled, rows))
    assert (one.cycle_s, one.moving_s) == pytest.approx((other.cycle_s, other.moving_s))


def test_the_same_duty_as_segments_samples_or_a_mix_agrees(seed):
    _, rows, conditions = random_case(seed)
    del conditions["motor"]
    ends = rows["duration_s"].cumsum()
    time = np.concatenate([[0], ends.repeat(2)[:-1]])
    samples = Cycle.from_samples(time, rows["speed_rpm"].repeat(2), rows["torque_nm"].repeat(2))
    samples = samples.with_loads(*(rows[name].repeat(2) for name in LOADS[1:]))
    alone = (
        Cycle.from_segments(**dict(zip(rows, row, strict=True)) | {"duration_s": 1})
        for row in zip(*rows.values(), strict=True)
    )
    for cycle in (samples, Cycle.from_mix(zip(rows["duration_s"], alone, strict=True))):
        assert_same(used(rows, conditions, cycle), used(rows, conditions))


def test_the_peak_checks_take_the_largest_magnitude(seed):
    _, rows, conditions = random_case(seed)
    checks, catalog, (load,) = used(rows, conditions), starter_catalog(), conditions["external_loads"]
    for name, column, steady, rating in (
        ("start_stop_torque", "torque_nm", 0, "start_stop_torque_nm"),
        ("peak_speed", "speed_rpm", 0, "max_speed_rpm"),
        ("radial", "radial_n", load.radial_n, "allowable_radial_n"),
        ("thrust", "axial_n", load.axial_n, "allowable_thrust_n"),
    ):
        assert_same({name: checks[name]}, {name: (max(map(abs, rows[column])) + steady) / catalog[rating]})
    held = {"duration_s": [1], "speed_rpm": [1], "torque_nm": [max(map(abs, rows["torque_nm"]))]}
    assert_same({"windup": checks["windup"]}, {"windup": used(held, conditions)["windup"]})


def test_a_load_factor_equals_a_request_with_larger_loads(seed):
    _, rows, conditions = random_case(seed)
    request, (load,) = Request(Cycle.from_segments(**rows), **conditions), conditions["external_loads"]
    found = assess(request, starter_catalog(), Loading.of(request).scaled(1.7))
    larger = replace(load, **{name: 1.7 * getattr(load, name) for name in LOADS[1:]})
    expected = used(rows | {name: 1.7 * rows[name] for name in LOADS}, conditions | {"external_loads": (larger,)})
    assert_same(dict(zip(found.outcomes, found.utilisations, strict=True)), expected)


def test_the_worded_answer_agrees_with_the_wordless_one(seed):
    _, rows, conditions = random_case(seed)
    request = Request(Cycle.from_segments(**rows), **conditions, limit=15, offset=10 * seed * (seed % 2))
    answer, found = select(request, starter_catalog()), assess(request, starter_catalog())
    ranked = [(verdict, unit) for verdict, units in found.ranked.items() for unit in units][request.offset :]
    for candidate, (verdict, unit) in zip(answer.candidates, ranked, strict=False):
        statuses = {check.status for check in candidate.checks}
        assert (
            candidate.verdict
            == verdict
            == ("fail" if "fail" in statuses else "incomplete" if "unknown" in statuses else "pass")
        )
        assert candidate.utilisation == found.utilisation[unit]
    assert answer.recommended == (
        None if found.recommended is None else starter_catalog().rows[found.recommended]["model"]
    )
