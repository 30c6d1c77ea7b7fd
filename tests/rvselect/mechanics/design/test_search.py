import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.design import Bounds, Conditions, Geometry, Grid, Limits, Search, Target, assess, match_teeth
from rvselect.mechanics.design.strength import evaluate_many

LOAD = {"output_torque_nm": 1300, "output_speed_rpm": 15}
COARSE = Grid(pin_circle_radius_mm=6, eccentricity_mm=0.25, pin_radius_mm=1, width_mm=2.5)


def matched(**target):
    return match_teeth(Target(**LOAD | {"ratio": 111, "modules_mm": [1.25]} | target)).sets


def multiples(step, low, high):
    return [k * step for k in range(1, int(high / step) + 2) if low - 1e-9 <= k * step <= high + 1e-9]


def volume(g):
    disc = (g.eccentricity_mm * g.z4) ** 2 + g.pin_circle_radius_mm**2
    return math.pi * (g.gear_width_mm * (g.module_mm * g.z1) ** 2 / 4 + g.disc_width_mm * disc) / 1000


def plain_loop(teeth, conditions, counts):
    """The least volume among all geometries on the grid that the strength checks pass, and its number of cranks."""
    z1, z2, z5, m = (teeth[name] for name in ("z1", "z2", "z5", "module_mm"))
    a0 = m * (z1 + z2) / 2
    size = (1000 * conditions.output_torque_nm) ** (1 / 3)
    candidates = []
    for rp in multiples(6, max(a0 / 0.6, 0.85 * size), min(a0 / 0.5, 1.3 * size)):
        half_pitch = rp * math.sin(math.pi / z5)
        for e, r, disc, b, n in itertools.product(
            multiples(0.25, 0.65 * rp / z5, 0.9 * rp / z5),
            multiples(1, half_pitch / 2, half_pitch / 1.25),
            multiples(2.5, 0.1 * rp, 0.2 * rp),
            multiples(2.5, 4 * m, 1.2 * m * z1),
            counts,
        ):
            sizes = {"pin_circle_radius_mm": rp, "pin_radius_mm": r, "eccentricity_mm": e}
            candidates.append(Geometry(**teeth, **sizes, disc_width_mm=disc, gear_width_mm=b, cranks=n))
    candidates.sort(key=lambda g: (round(volume(g), 9), g.cranks))
    blocks = (candidates[at : at + 300] for at in range(0, len(candidates), 300))
    passing = (each.geometry for block in blocks for each in evaluate_many(block, conditions) if each.verdict == "pass")
    return next(((volume(g), g.cranks) for g in passing), (math.nan, 0))


@pytest.mark.parametrize(
    ("cranks", "options"),
    [
        (2, {}),
        (2, {"required_life_h": 15_000}),
        (3, {"peak_torque_nm": 4500, "modification_factor": 1.1}),
        (2, {"required_life_h": 6000, "crank_bearing_rating_n": 47_000}),
        (None, {"disc_profile": "modified", "required_life_h": 15_000}),
        (None, {"radial_clearance_mm": 0.03, "peak_torque_nm": 5000}),
        (3, {"radial_clearance_mm": 0.005, "backlash_arcmin": 1.5, "limits": Limits(disc_wall=0.11)}),
    ],
)
def test_the_search_equals_a_plain_nested_loop(cranks, options):
    bounds = Bounds(z1_min=16, z1_max=21, z5_min=40, z5_max=44)
    sets = matched(ratio_tolerance=0, modules_mm=[1.5, 2], cranks=cranks, allow_profile_shift=True, bounds=bounds)
    conditions = Conditions(**LOAD, **options)
    columns = {name: getattr(sets, name).tolist() for name in ("z1", "z2", "z5", "module_mm", "profile_shift")}
    rows = [{name: values[i] for name, values in columns.items()} for i in range(len(sets))]
    volumes, counts = np.array([plain_loop(row, conditions, [cranks] if cranks else [2, 3]) for row in rows]).T
    sizes = Search(conditions, cranks, grid=COARSE).size(sets)
    assert np.isfinite(volumes).sum() >= 2
    assert sizes.volume_cm3 == pytest.approx(volumes, nan_ok=True)
    assert (sizes.crank_count == counts)[np.isfinite(volumes)].all()


@pytest.mark.parametrize(("profile", "expected"), [("ideal", 442), ("modified", 488)])
def test_a_fine_grid_approaches_the_least_volume_from_above(profile, expected):
    def least(sets, k1_max=0.9, **steps):
        sizes = Search(Conditions(**LOAD, disc_profile=profile), bounds=Bounds(k1_max=k1_max), grid=Grid(**steps)).size(
            sets
        )
        discs = sizes.volume_cm3 - math.pi / 4000 * sizes.gear_width_mm * (1.25 * sets.z1) ** 2
        return np.nanmin(discs), sets.z5[np.nanargmin(discs)], sets.take(discs <= 1.004 * np.nanmin(discs))

    shop, _, closest = least(matched())
    # The least volume lies at the least K1, so the fine grid need not cover the rest.
    fine, pins, _ = least(
        closest, 0.67, pin_circle_radius_mm=0.05, eccentricity_mm=0.01, pin_radius_mm=0.1, width_mm=0.01
    )
    assert expected - 0.5 < fine < expected + 1
    assert fine < shop < 1.01 * expected
    assert profile == "ideal" or pins == 28


@pytest.mark.parametrize(("profile", "cranks"), [("ideal", 2), ("modified", None)])
def test_every_sets_design_lies_on_the_shop_grid_and_passes_with_the_same_figures(profile, cranks):
    conditions = Conditions(**LOAD, required_life_h=8000, disc_profile=profile)
    sizes = Search(conditions, cranks).size(matched(ratio_tolerance=0, modules_mm=[1, 1.25, 2]))
    sized = np.flatnonzero(np.isfinite(sizes.volume_cm3))
    assert sized.size > 50
    for index in sized:
        g = sizes.geometry(index)
        steps = [g.pin_circle_radius_mm / 0.5, g.eccentricity_mm / 0.05, g.pin_radius_mm / 0.25, g.disc_width_mm / 0.1]
        assert steps == pytest.approx(np.round(steps))
        result = assess(g, conditions)
        assert result.verdict == "pass"
        assert g.gear_width_mm == max(result.gears.least_width_mm, 4 * g.module_mm)
        narrower = replace(g, disc_width_mm=g.disc_width_mm - 0.1)
        if narrower.disc_width_mm >= 0.1 * g.pin_circle_radius_mm:
            assert next(evaluate_many([narrower], conditions)).verdict == "fail"
        assert "unusual_proportions" not in {finding.code for finding in result.findings}
        assert result.volume_cm3 == pytest.approx(sizes.volume_cm3[index])
        assert result.crank_bearing.life_h == pytest.approx(sizes.crank_bearing_life_h[index])


def test_the_pareto_front_is_exactly_the_designs_that_none_dominates():
    sizes = Search(Conditions(**LOAD)).size(matched(ratio_tolerance=0.005))
    costs = np.column_stack([sizes.volume_cm3.round(9), -sizes.sets.efficiency, -sizes.crank_bearing_life_h])
    points = {tuple(row) for row in costs if not math.isnan(row[0])}
    beaten = {b for a, b in itertools.permutations(points, 2) if all(x <= y for x, y in zip(a, b, strict=True))}
    assert beaten
    assert [tuple(costs[index]) for index in sizes.pareto()] == sorted(points - beaten)


@pytest.mark.parametrize(
    ("obstacle", "conditions", "search"),
    [
        ("pin_circle", {}, {"grid": Grid(pin_circle_radius_mm=80)}),
        ("gear_strength", {"limits": Limits(contact_safety=5)}, {}),
        ("cycloid_proportions", {}, {"grid": Grid(eccentricity_mm=10)}),
        ("cycloid_undercut", {}, {"bounds": Bounds(k1_min=0.95, k1_max=0.99, k2_max=1.4)}),
        ("cycloid_contact", {"limits": Limits(cycloid_contact_mpa=300)}, {}),
        ("crank_hole", {"limits": Limits(disc_wall=0.3)}, {}),
        ("cycloid_modification", {"radial_clearance_mm": 5}, {}),
        ("cycloid_contact", {"disc_profile": "modified", "limits": Limits(cycloid_contact_mpa=560)}, {}),
        ("carrier_post", {"disc_profile": "modified", "limits": Limits(disc_wall=0.2)}, {}),
        ("crank_bearing_life", {"required_life_h": 1e7}, {}),
    ],
)
def test_an_empty_search_names_the_furthest_obstacle(obstacle, conditions, search):
    sizes = Search(Conditions(**LOAD, **conditions), **search).size(matched(ratio_tolerance=0))
    assert (sizes.pareto(), list(sizes.obstacles())[-1]) == ([], obstacle)
    assert sum(sizes.obstacles().values()) == len(sizes.sets)


def test_a_search_that_is_too_large_is_refused_with_its_size():
    with pytest.raises(InputError, match="too large") as refusal:
        Search(Conditions(**LOAD), grid=Grid(pin_circle_radius_mm=0.01, pin_radius_mm=0.01)).check_size(matched())
    assert refusal.value.details["size"] > refusal.value.details["limit"]


def test_a_choice_of_cranks_keeps_to_the_count_that_times_them_alike():
    sets = matched(ratio_tolerance=0.002, cranks=None, require_timing=True)
    sizes = Search(Conditions(**LOAD, disc_profile="modified"), None, require_timing=True).size(sets)
    sized = np.isfinite(sizes.volume_cm3)
    assert set(sizes.crank_count[sized]) == {2, 3}
    assert not ((sets.z1 + sets.z2) % sizes.crank_count)[sized].any()
