import math

import numpy as np
import pytest
from scipy.optimize import brentq

from rvselect.errors import InputError
from rvselect.mechanics.design import Conditions, GearSpec, Geometry, Limits, assess
from tests.rvselect.mechanics.design.reference import STRENGTH, rv40

REFERENCE = rv40(z1=10, z2=26, module_mm=2, profile_shift=0.45, gear_width_mm=8)


def rate(geometry=REFERENCE, torque=412, **options):
    return assess(
        geometry, Conditions(output_torque_nm=torque, output_speed_rpm=15, disc_profile="modified", **options)
    )


def case(index, **options):
    given = STRENGTH["cycloid_stages"]["cases"][index]["inputs"]
    names = {"z5": "zp", "module_mm": "m", "pin_circle_radius_mm": "rp", "pin_radius_mm": "rrp", "eccentricity_mm": "e"}
    names |= {"disc_width_mm": "B", "z1": "z1", "z2": "z2", "cranks": "cranks"}
    gears = {"gear_width_mm": (6, 8, 10)[index], "profile_shift": (0.5, 0.3, 0.45)[index]}
    return rate(Geometry(**gears, **{ours: given[theirs] for ours, theirs in names.items()}), given["T"], **options)


def codes(assessment):
    return {finding.code for finding in assessment.findings}


@pytest.mark.parametrize(
    ("clearance", "backlash", "modification", "pins", "force", "stress"),
    [
        (None, None, (-0.001692, -0.008092), 9.9, 751, 1516),
        (0.02, 0.5, (-0.018890, -0.038890), 6.3, 1116, 1691),
        (0.005, 1.5, (0.021996, 0.016996), 14.4, 459, 1333),
    ],
)
def test_the_reference_modifications(clearance, backlash, modification, pins, force, stress):
    disc = rate(radial_clearance_mm=clearance, backlash_arcmin=backlash).cycloid
    assert (disc.equidistant_mm, disc.shift_mm) == pytest.approx(modification, abs=1e-6)
    assert (disc.max_pin_force_n, disc.contact_stress_mpa) == pytest.approx((force, stress), rel=0.001)
    assert disc.loaded_pins == pytest.approx(pins, abs=0.16)  # Half the step between two counts of nodes.


def test_the_reference_peak_spring_limits_and_openings():
    design = rate()
    disc = design.cycloid
    cut = design.openings
    assert (disc.peak_contact_stress_mpa, disc.pin_stiffness_n_per_mm) == pytest.approx((2233, 195_050), rel=5e-4)
    assert (round(disc.permissible_contact_stress_mpa), round(disc.permissible_peak_contact_stress_mpa)) == (1304, 2182)
    sizes = cut.hole_radius_mm, cut.bore_radius_mm, cut.window_radius_mm, cut.window_half_angle_deg
    assert sizes == pytest.approx((18, 12.88, 18, 20.34), abs=0.005)
    assert (cut.wall_between_openings_mm, cut.wall_to_root_mm) == pytest.approx((5.12, 5.69), abs=0.005)
    assert (cut.sun_passes, "sun_outside_bore" in codes(design)) == (False, True)  # 12.9 + 1.3 against 12.88
    assert rate(rv40()).openings.sun_passes  # 10.95 + 1.3
    assert (case(2).openings.window_radius_mm, case(2).openings.window_half_angle_deg) == (pytest.approx(14.8), 0)


@pytest.mark.parametrize(
    ("index", "stress", "hole", "rating", "life", "safeties"),
    [
        (0, 1122, 13.5, 13_225, 8749, (1.02, 1.20)),
        (1, 1516, 18, 17_702, 3201, (1.03, 1.16)),
        (2, 1423, 21, 26_588, 9377, (1.07, 1.25)),
    ],
)
def test_the_three_cases(index, stress, hole, rating, life, safeties):
    design = case(index)
    crowned = case(index, gears=GearSpec(helix_modification="crowned"))
    bearing = design.crank_bearing
    ours = design.cycloid.contact_stress_mpa, bearing.hole_radius_mm, bearing.dynamic_rating_n, bearing.life_h
    assert ours == pytest.approx((stress, hole, rating, life), rel=5e-4)
    assert (design.gears.contact_safety[0], crowned.gears.contact_safety[0]) == pytest.approx(safeties, abs=0.006)
    assert ("crowning_cures" in codes(design), "crowning_cures" in codes(crowned)) == (True, False)


def test_by_a_makers_rules_only_the_412_nm_case_fails_on_stress():
    rules = {"gears": GearSpec(factors={"KA": 1}), "limits": Limits(contact_safety=1)}
    designs = [case(index, **rules) for index in range(3)]
    failed = [
        {check.name for check in each.checks if check.status == "fail" and check.unit == "MPa"} for each in designs
    ]
    assert failed == [set(), {"cycloid_contact"}, set()]
    disc = designs[1].cycloid
    assert (round(disc.permissible_contact_stress_mpa), math.ceil(10 * disc.least_disc_width_mm)) == (1434, 101)


def test_helix_modification():
    kinds = ("none", "end_relief", "crowned")
    factors = [rate(gears=GearSpec(helix_modification=kind)).gears.factors["KHbeta"] for kind in kinds]
    assert factors == pytest.approx([2.016, 1.711, 1.508], abs=0.001)
    assert "crowning_no_cure" in codes(rate(torque=900))
    assert "option_overridden" in codes(rate(gears=GearSpec(helix_modification="crowned", factors={"KHbeta": 1.5})))


def pin_by_pin(g, torque, disc):
    """The highest force and stress and the mean loaded pins of real pins, over the instants of one pitch."""
    rp = g.pin_circle_radius_mm
    r = g.pin_radius_mm
    width = g.disc_width_mm
    k1 = g.k1
    rated = 4000 * 0.55 * 412 / (k1 * g.z4 * rp)
    spring = rated / (1.4 * 3.84e-5 * rated**0.9 / width**0.8)
    phi = (np.arange(g.z5) + np.linspace(0, 1, 24, endpoint=False)[:, None]) * math.tau / g.z5
    s = 1 + k1**2 - 2 * k1 * np.cos(phi)
    arm = g.eccentricity_mm * g.z4 * np.sin(phi) / np.sqrt(s)
    gap = disc.equidistant_mm - disc.shift_mm * (1 - k1 * np.cos(phi)) / np.sqrt(s)

    def forces(turn, at):
        return spring * np.maximum(turn * arm[at] - gap[at], 0)

    turns = [brentq(lambda turn, at=at: forces(turn, at) @ arm[at] - 550 * torque, 0, 1) for at in range(len(phi))]
    force = np.array([forces(turn, at) for at, turn in enumerate(turns)])
    path = rp * s**1.5 / (k1 * (g.z5 + 1) * np.cos(phi) - 1 - g.z5 * k1**2)
    stress = 0.418 * np.sqrt(206_000 * force / width * (1 / r - 1 / (path + r)))
    return force.max(), stress.max(), (force > 0).sum(axis=1).mean(), (gap / np.maximum(arm, 1e-9)).min()


@pytest.mark.parametrize("seed", range(12))
def test_other_discs_agree_with_a_solution_pin_by_pin(seed):
    rng = np.random.default_rng(seed)
    z5 = int(rng.integers(36, 61))
    rp = rng.uniform(60, 75)
    sizes = {"eccentricity_mm": rng.uniform(0.6, 0.85) * rp / z5, "disc_width_mm": rng.uniform(7, 14)}
    g = rv40(z5=z5, pin_circle_radius_mm=rp, pin_radius_mm=rp * math.sin(math.pi / z5) / rng.uniform(1.5, 2), **sizes)
    backlash = rng.uniform(0.1, 1.6)
    disc = rate(g, radial_clearance_mm=rng.uniform(0.002, 0.012), backlash_arcmin=backlash).cycloid
    force, stress, pins, free_turn = pin_by_pin(g, 412, disc)
    assert (disc.max_pin_force_n, disc.contact_stress_mpa) == pytest.approx((force, stress), rel=0.01)
    assert disc.loaded_pins == pytest.approx(pins, abs=0.4)
    assert (disc.peak_pin_force_n, disc.peak_contact_stress_mpa) == pytest.approx(pin_by_pin(g, 1030, disc)[:2], 0.01)
    assert 2 * math.degrees(free_turn) * 60 * g.z4 / g.z5 == pytest.approx(backlash, rel=0.002)


def test_a_stated_limit_holds_even_if_it_is_the_ideal_discs():
    assert rate(limits=Limits(cycloid_contact_mpa=1200)).cycloid.permissible_contact_stress_mpa == 1200


def test_a_modification_can_undercut_a_disc_that_is_sound_without_it():
    design = rate(rv40(pin_radius_mm=4.5), torque=1, radial_clearance_mm=0.002, backlash_arcmin=4)
    assert {check.name: check.status for check in design.checks if check.status != "pass"} == {
        "cycloid_undercut": "fail",
        "cycloid_contact": "unknown",
        "cycloid_peak_contact": "unknown",
    }
    assert design.findings[0].code == "modification_undercuts"


def test_a_disc_with_no_room_for_the_posts_fails():
    design = rate(rv40(cranks=3, disc_width_mm=13), limits=Limits(disc_wall=0.19))
    assert {check.name for check in design.checks if check.status == "fail"} == {"carrier_post"}


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"radial_clearance_mm": 0}, "cannot have backlash"),
        ({"radial_clearance_mm": -0.01}, "zero or more"),
        ({"radial_clearance_mm": 0.5}, "may jam"),
    ],
)
def test_an_impossible_modification_is_refused(options, text):
    with pytest.raises(InputError, match=text):
        rate(**options)
