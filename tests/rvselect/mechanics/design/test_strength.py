import math

import numpy as np
import pytest

from rvselect.errors import InputError
from rvselect.mechanics.design import Conditions, GearSpec, Geometry, Limits, assess, cycloid
from tests.rvselect.mechanics.design.reference import STRENGTH, rv40


def findings_of(result):
    return {finding.code: finding.values for finding in result.findings}


def proof(geometry=None, **conditions):
    load = {"output_torque_nm": 412, "output_speed_rpm": 15}
    return assess(geometry or rv40(disc_width_mm=10.5), Conditions(**load | conditions))


def failed(assessment):
    return {check.name for check in assessment.checks if check.status == "fail"}


def cycloid_case(given):
    geometry = Geometry(
        z1=given["z1"],
        z2=given["z2"],
        z5=given["zp"],
        module_mm=given["m"],
        gear_width_mm=10,
        cranks=given["cranks"],
        pin_circle_radius_mm=given["rp"],
        pin_radius_mm=given["rrp"],
        eccentricity_mm=given["e"],
        disc_width_mm=given["B"],
    )
    return proof(geometry, output_torque_nm=given["T"])


@pytest.mark.parametrize("case", STRENGTH["cycloid_stages"]["cases"])
def test_the_cycloid_reference_cases(case):
    result = cycloid_case(case["inputs"])
    expected = case["expected"]
    disc = result.cycloid
    bearing = result.crank_bearing
    ours = disc.k1, disc.k2, disc.undercut_radius_mm, disc.max_pin_force_n, disc.contact_stress_mpa, bearing.ky
    assert ours == pytest.approx(
        [expected[name] for name in ("K1", "K2", "rho0_min", "F_max", "sigma_H", "Ky")], rel=1e-4
    )
    assert expected["crank_bearing"] == pytest.approx(
        {
            "F_rotating": bearing.rotating_force_n,
            "F_torque": bearing.fixed_force_n,
            "F_peak": bearing.max_force_n,
            "F_min": bearing.min_force_n,
            "P_equiv": bearing.equivalent_load_n,
        },
        rel=1e-4,
    )


def test_the_reference_crank_bearing_has_17_7_kn_and_3201_hours():
    bearing = proof(rv40()).crank_bearing
    assert (round(bearing.dynamic_rating_n, -1), round(bearing.life_h)) == (17_700, 3201)


def test_a_given_bearing_rating_replaces_the_estimate_and_its_warning():
    given = proof(crank_bearing_rating_n=15_000)
    assert given.crank_bearing.life_h == pytest.approx((15_000 / 4261.32) ** (10 / 3) * 1e6 / (60 * 600), rel=1e-4)
    assert given.verdict == "pass"
    assert "crank_bearing_estimated" not in findings_of(given)
    assert findings_of(given)["crank_bearing_life_short"]["life_h"] == pytest.approx(1843, abs=0.5)
    assert "crank_bearing_estimated" in findings_of(proof())


def test_the_worst_pin_and_the_undercut_radius_equal_a_scan_over_all_angles():
    rng = np.random.default_rng(2)
    phi = np.linspace(0, math.pi, 50_001)
    for _ in range(100):
        z5 = rng.integers(6, 120)
        k1 = rng.uniform(0.1, 0.97)
        s = 1 + k1**2 - 2 * k1 * np.cos(phi)
        rho = 100 * s**1.5 / (k1 * (z5 + 1) * np.cos(phi) - 1 - z5 * k1**2)
        undercut = -rho[rho < 0].max()
        assert cycloid.undercut_radius(z5, 100, k1) == pytest.approx(undercut, rel=1e-5)
        r = rng.uniform(0.05, 0.99) * undercut
        force = 4000 * 500 / (k1 * (z5 - 1) * 100) * np.sin(phi) / np.sqrt(s)
        scanned = 0.418 * np.sqrt(206_000 * force / 10 * (1 / r - 1 / (rho + r))).max()
        ours = cycloid.contact_stress(cycloid.worst_angle(z5, 100, r, k1), 500, z5, 100, r, k1, 10)
        assert ours == pytest.approx(scanned, rel=0.001)


def test_the_volume_index():
    assert proof(rv40()).volume_cm3 == pytest.approx(math.pi * (12 * 18**2 / 4 + 8.8 * (50.7**2 + 64**2)) / 1000)


def test_the_pin_forces_balance_the_discs_torque():
    phi = np.arange(21) * math.tau / 40
    share = cycloid.force_share(phi, 0.8125)
    arms = 1.3 * 39 * share
    assert (cycloid.max_pin_force(226.6, 40, 64, 0.8125) * share * arms).sum() == pytest.approx(226_600, rel=0.001)


def test_each_mesh_takes_its_share_of_the_suns_torque():
    # η = 0.8933 for 40 pins, so T1 = 412/(121 × 0.8933) = 3.812 N·m on a sun of 18 mm.
    assert proof().gears.tangential_force_n == pytest.approx(2000 * 3.812 / (2 * 18), rel=0.001)
    gears = proof(rv40(cranks=3)).gears
    assert (gears.tangential_force_n, gears.peak.tangential_force_n) == pytest.approx((141.2, 2.5 * 141.2), rel=0.001)
    assert gears.load_cycles == pytest.approx((3 * 1800 * 60 * 6000, 600 * 60 * 6000))


@pytest.mark.parametrize("aim", ["contact", "bending"])
def test_a_least_gear_width_passes_and_a_step_less_does_not(aim):
    width = getattr(proof().gears, f"least_{aim}_width_mm")
    faults = [
        [name for name in failed(proof(rv40(gear_width_mm=b))) if name.endswith(aim) and "cycloid" not in name]
        for b in (width, width - 0.1)
    ]
    assert not faults[0]
    assert faults[1]


def test_the_least_widths_are_the_larger_demand():
    result = proof(rv40())
    assert result.gears.least_width_mm == max(result.gears.least_contact_width_mm, result.gears.least_bending_width_mm)
    assert result.cycloid.least_disc_width_mm == pytest.approx(8.8 * (1273.09 / 1200) ** 2, rel=1e-4)
    assert proof(rv40(), peak_torque_nm=4 * 412).cycloid.least_disc_width_mm == pytest.approx(
        8.8 * (1273.09 / 950) ** 2, 1e-4
    )
    assert proof(output_torque_nm=5000).gears.least_width_mm is None


@pytest.mark.parametrize(
    ("geometry", "conditions", "names"),
    [
        ({}, {"required_life_h": 5000}, set()),
        ({}, {"required_life_h": 5100}, {"crank_bearing_life"}),
        ({}, {"peak_torque_nm": 1200}, {"cycloid_peak_contact"}),
        ({}, {"modification_factor": 1.1}, {"cycloid_contact", "cycloid_peak_contact"}),
        ({"gear_width_mm": 9}, {}, {"sun_contact"}),
        ({}, {"limits": Limits(bending_safety=4.6)}, {"planet_bending"}),
        ({}, {"gears": GearSpec(peak_factors={"ZNT": [1.6, 0.9]})}, {"planet_peak_contact"}),
        ({}, {"gears": GearSpec(peak_factors={"YNT": [0.4, 2.5]})}, {"sun_peak_bending"}),
        ({"profile_shift": 0.28}, {}, {"sun_undercut"}),
        ({"profile_shift": 0.7}, {}, {"sun_tip_thickness"}),
        ({}, {"limits": Limits(contact_ratio=1.5)}, {"contact_ratio"}),
        ({}, {"limits": Limits(planet_gap_mm=16)}, {"planet_clearance"}),
        ({}, {"limits": Limits(disc_wall=0.26)}, {"crank_hole"}),
        ({"pin_radius_mm": 4.7}, {}, {"cycloid_undercut"}),
    ],
)
def test_each_fault_fails_its_own_check(geometry, conditions, names):
    result = proof(rv40(**{"disc_width_mm": 10.5} | geometry), **conditions)
    assert (failed(result), result.verdict) == (names, "fail" if names else "pass")


def test_an_undercut_disc_has_no_stress_that_could_pass():
    checks = {check.name: check for check in proof(rv40(pin_radius_mm=4.7), output_torque_nm=1).checks}
    assert (checks["cycloid_contact"].status, checks["cycloid_contact"].value) == ("unknown", None)


def test_more_torque_never_lowers_a_utilisation():
    used = [[check.utilisation for check in proof(output_torque_nm=t).checks] for t in np.geomspace(1, 1e5, 25)]
    assert (np.diff(used, axis=0) >= 0).all()


@pytest.mark.parametrize(
    ("geometry", "conditions", "code"),
    [
        ({"z2": 35}, {}, "crank_timing"),
        ({"eccentricity_mm": 1.5}, {}, "unusual_proportions"),
        ({}, {"peak_speed_rpm": 1000}, "gear_resonance"),
        ({}, {"peak_torque_nm": 2000}, "crank_bearing_static"),
    ],
)
def test_findings(geometry, conditions, code):
    found = proof(rv40(**geometry), **conditions)
    assert code in findings_of(found)
    assert found.warnings == tuple(finding.message for finding in found.findings)
    assert code not in findings_of(proof())


def test_an_unusual_proportion_is_given_with_its_usual_range():
    outside = findings_of(proof(rv40(eccentricity_mm=1.5)))["unusual_proportions"]["outside"]
    assert outside == {"K1": pytest.approx([1.5 * 40 / 64, 0.65, 0.9])}


@pytest.mark.parametrize(
    "change",
    [
        {"z1": 12.5},
        {"z5": 0},
        {"module_mm": math.nan},
        {"cranks": 4},
        {"profile_shift": 2},
        {"eccentricity_mm": 1.6},
        {"pin_radius_mm": 5.1},
    ],
)
def test_a_geometry_that_is_no_mechanism_is_refused(change):
    with pytest.raises(InputError) as refusal:
        rv40(**change)
    assert {refusal.value.field} == change.keys()
