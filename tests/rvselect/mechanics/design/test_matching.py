import itertools
import math

import pytest

from rvselect.errors import InputError
from rvselect.mechanics.design import Bounds, Limits, Target, match_teeth
from tests.rvselect.mechanics.design.reference import TOOTH_SETS, teeth


def match(**changes):
    return match_teeth(
        Target(**{"power_kw": 2.26, "output_speed_rpm": 15, "ratio": 111, "modules_mm": [1.25]} | changes)
    )


def counts(matching):
    sets = matching.sets
    return set(zip(sets.z1.tolist(), sets.z2.tolist(), sets.z5.tolist(), strict=True))


def plain_loop(modules):
    for m, z1, z2, z5 in itertools.product(modules, range(17, 41), range(161), range(26, 61, 2)):
        u = z2 / z1
        k = z5 / (z5 - 1)
        if 1.5 <= u <= 4 and abs((1 + u * z5) / 111 - 1) <= 0.03:
            eta = 0.97 * (k - 1) * (k - 0.998 + u * k * 0.992) / ((k - 0.998) * (k - 1 + u * k))
            size = (1000 * 9550 * 2.26 * eta / 15) ** (1 / 3)
            a0 = m * (z1 + z2) / 2
            least = max(a0 / 0.6, 0.85 * size)
            most = min(a0 / 0.5, 1.3 * size)
            if least <= most:
                yield (z1, z2, z5, m), pytest.approx((least, most))


def test_the_published_case_has_1155_sets_with_all_16_printed_ones_near_its_ratio():
    found = counts(match())
    near = {teeth(row) for row in TOOTH_SETS if not row["remark"].startswith("ratio")}
    assert (len(found), len(near)) == (1155, 16)
    assert found & {teeth(row) for row in TOOTH_SETS} == near


def test_sets_and_their_pin_circles_equal_a_plain_loop_over_several_modules():
    s = match(modules_mm=[2, 1, 1.25, 2]).sets
    found = {
        (s.z1[i], s.z2[i], s.z5[i], s.module_mm[i]): (s.pin_circle_radius_min_mm[i], s.pin_circle_radius_max_mm[i])
        for i in range(len(s))
    }
    assert len(found) == len(s)
    assert found == dict(plain_loop([1, 1.25, 2]))


def test_the_nearest_ratio_comes_first_and_no_tolerance_keeps_exact_ratios():
    errors = abs(match().sets.ratio - 111).round(9).tolist()
    assert errors == sorted(errors)
    assert counts(match(ratio_tolerance=0)) == {(a, b, c) for a, b, c in counts(match()) if b * c == 110 * a}


def test_profile_shift_admits_small_suns_that_are_free_of_undercut():
    sets = match(allow_profile_shift=True, modules_mm=[2.5]).sets
    assert sets.z1.min() == 10
    for z1, z2, x in zip(sets.z1, sets.z2, sets.profile_shift, strict=True):
        assert (x > 0) == (z1 < 17)
        assert (17 - z1) / 17 <= x + 1e-9 <= (z2 - 17) / 17 + 0.001
    assert sets.contact_ratio.min() >= 1.2


def test_a_sun_of_nine_teeth_needs_a_thinner_tip_than_the_default():
    # At x = 0.48: da = 11.96·m and αa = 45°, so sa = 11.96 × (0.2134 + 0.0149 − 0.2146)·m = 0.16·m.
    least = [match(allow_profile_shift=True, modules_mm=[2.5], limits=Limits(tip_thickness=t)) for t in (0.17, 0.16)]
    assert [matching.sets.z1.min() for matching in least] == [10, 9]


def test_small_suns_without_shift_are_flagged():
    sets = match(bounds=Bounds(z1_min=14)).sets
    assert sets.z1.min() < 17
    assert (sets.sound_teeth == (sets.z1 >= 17)).all()


def test_the_optional_filters():
    wide = {"cranks": 3, "ratio": 200, "bounds": Bounds(u_max=7)}
    every = counts(match(**wide))
    clear = {(a, b, c) for a, b, c in every if 1.25 * ((a + b) * math.sin(math.pi / 3) - (b + 2)) >= 0.5}
    assert clear < every
    assert counts(match(**wide, require_clearance=True)) == clear
    assert counts(match(**wide, require_timing=True)) == {(a, b, c) for a, b, c in every if (a + b) % 3 == 0}
    # The published torques give an efficiency of 0.9066 for 32 pins, and 0.9033 for 34.
    assert counts(match(min_efficiency=0.905)) == {each for each in counts(match()) if each[2] <= 32}


@pytest.mark.parametrize(
    ("changes", "condition", "hint"),
    [
        ({"bounds": Bounds(z5_min=27, z5_max=27)}, "tooth_counts", "even z5 from 27 to 27"),
        ({"ratio": 400}, "ratio", "ratios from 40 to 241"),
        ({"modules_mm": [8]}, "pin_circle", "calls for a module from"),
        ({"allow_profile_shift": True, "bounds": Bounds(z1_min=6, z1_max=6)}, "tooth_form", "no undercut"),
        ({"ratio": 400, "cranks": 3, "require_clearance": True, "bounds": Bounds(u_max=9)}, "clearance", "apart"),
        (
            {
                "require_timing": True,
                "bounds": Bounds(z1_min=20, z1_max=20, z5_min=40, z5_max=40),
                "ratio_tolerance": 0,
            },
            "timing",
            "divisible",
        ),
        ({"min_efficiency": 0.95}, "efficiency", "The best of them has 0.91"),
    ],
)
def test_no_result_names_the_condition_that_removed_the_last_candidates(changes, condition, hint):
    matching = match(**changes)
    assert (len(matching.sets), matching.blocked_by) == (0, condition)
    assert hint in matching.message


def test_too_many_candidates_are_refused_with_their_number():
    with pytest.raises(InputError, match="the limit is 1,000,000") as refusal:
        match(ratio_tolerance=0.5, modules_mm=range(1, 40), bounds=Bounds(z1_max=100))
    assert refusal.value.details["size"] > 1_000_000
