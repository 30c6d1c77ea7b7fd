import dataclasses
import math

import numpy as np
import pytest

from rvselect.mechanics.design import GearSpec, Material, endurance, load_factors, rate_pair, spur_pair
from rvselect.wording.design.factors import FACTORS
from tests.rvselect.mechanics.design.reference import STRENGTH

KISSSOFT = STRENGTH["kisssoft_spur_pair"]["expected"]


def quantities(pair, rating):
    """Under the reference file's names."""
    gears = rating.gears
    shapes = (pair.sun, pair.planet)
    own = ["Y_F", "Y_S", "Y_Fa", "Y_Sa", "Z_L", "Z_v", "Z_R", "Z_NT", "Y_deltarelT", "Y_RrelT", "Y_X", "Y_NT"]
    shared = {"Z_H": "ZH", "Z_E": "ZE", "Z_eps": "Zepsilon", "Z_B": "ZB", "Z_D": "ZD", "Y_eps": "Yepsilon"}
    return {
        **{name: rating.factors[ours] for name, ours in (shared | {"K_Fbeta": "KFbeta", "Y_beta": "Ybeta"}).items()},
        **{name: [gear.factors[name.replace("_v", "V").replace("_", "")] for gear in gears] for name in own},
        "Ft": rating.tangential_force,
        "alpha_wt": math.degrees(pair.working_angle),
        "eps_alpha": pair.contact_ratio,
        "sigma_H0": rating.nominal_contact_stress,
        "sigma_F0_B": [gear.nominal_root_stress for gear in gears],
        "sigma_H": [gear.contact_stress for gear in gears],
        "sigma_F": [gear.root_stress for gear in gears],
        "sigma_HG": [gear.contact_limit for gear in gears],
        "sigma_FG": [gear.root_limit for gear in gears],
        "S_H": [gear.contact_limit / gear.contact_stress for gear in gears],
        "S_F": [gear.root_limit / gear.root_stress for gear in gears],
        "N_L_million": [gear.load_cycles / 1e6 for gear in gears],
        "s_Fn": [gear.root_chord for gear in shapes],
        "rho_F": [gear.root_radius for gear in shapes],
        "h_Fe": [gear.single_contact_load.arm for gear in shapes],
        "alpha_Fen": [math.degrees(gear.single_contact_load.angle) for gear in shapes],
    }


def kisssoft_pair():
    given = STRENGTH["kisssoft_spur_pair"]["inputs"]
    factors = {
        "KA": given["K_A"],
        "Kgamma": given["K_gamma"],
        "KV": given["K_v_given"],
        "KHbeta": given["K_Hbeta_given"],
        "YM": given["Y_M"],
    }
    steel = Material(sigma_flim_mpa=given["sigma_Flim"][0])
    spec = GearSpec(materials=(steel, steel), oil_viscosity_mm2_s=given["nu40"], factors=factors)
    pair = spur_pair(*given["z"], given["m_n"], *given["x"], tip_diameters=given["d_a"])
    speed = given["n_sun"] - given["n_carrier"]
    rating = rate_pair(pair, given["b"], given["T1_per_mesh"], speed, given["life_h"], spec, given["planets"])
    return quantities(pair, rating)


def small_pair(case, **spec):
    pair = spur_pair(*case["z"], case["m_n"], *case["x"])
    return quantities(pair, rate_pair(pair, case["b"], case["T1_per_mesh"], 1500, 6000, GearSpec(**spec)))


def rate(life_h=6000, torque=6.5, speed=1650, **spec):
    return rate_pair(spur_pair(20, 55, 1.25), 10, torque, speed, life_h, GearSpec(**spec), meshes=2)


@pytest.mark.parametrize("name", ["Ft", "sigma_H0", "sigma_F0_B"])
def test_the_kisssoft_pairs_nominal_stresses_hold_to_a_thousandth(name):
    assert kisssoft_pair()[name] == pytest.approx(KISSSOFT[name], rel=0.001)


@pytest.mark.parametrize("name", KISSSOFT)
def test_its_factors_stresses_limits_and_safeties_hold_to_two_percent(name):
    assert kisssoft_pair()[name] == pytest.approx(KISSSOFT[name], rel=0.02)


@pytest.mark.parametrize("case", STRENGTH["small_spur_pairs"]["cases"])
def test_the_small_pairs_hold_by_both_root_methods(case):
    ours = small_pair(case["inputs"])
    ours["sigma_F0_tip"] = small_pair(case["inputs"], root_method="tip")["sigma_F0_B"]
    for name in case["expected"].keys() - {"a", "eps_beta", "f_eps"}:
        assert ours[name] == pytest.approx(case["expected"][name], rel=1e-4), name


def test_the_textbook_form_factors_hold_to_one_percent():
    table = STRENGTH["tip_load_form_factors"]
    load = spur_pair(np.array(table["z"]), 50, 1).sun.tip_load
    assert load.form_factor == pytest.approx(table["Y_Fa"], rel=0.01)
    assert load.stress_correction == pytest.approx(table["Y_Sa"], rel=0.01)


def test_the_load_factors_equal_a_calculation_step_by_step():
    # Ft/b·KA·Kγ = 52 × 1.4375 = 74.75 N/mm. c′ = 13.07 × 0.7475^¼ = 12.15, and cγα = 12.15 × 1.498 = 18.20.
    # Grade 6, run in: fpb = 7.13 × 0.925 = 6.60 and ffα = 6.38 × 0.925 = 5.90 µm.
    # m* = 0.002122 and 0.01631 kg/mm, so mred = 0.000996 and N = 3.456 × √(0.000996/18.20) = 0.02557.
    # KV = 1 + 0.02557 × (0.32 × 1.072 + 0.34 × 0.959 + 0.23) = 1.023, so the line load is 76.46 N/mm.
    # fma = √(6.813² + 7.136²) = 9.866, fsh = 0.023 × 76.46 × 3 × 0.16 = 0.844, Fβy = 0.85 × 10.989 = 9.341.
    # KHβ = 1 + 9.341 × 0.85 × 18.20/(2 × 76.46) = 1.945, and KFβ = 1.945^(1/1.360) = 1.631.
    # KHα = 0.832 × (0.9 + 0.4 × 18.20 × 6.60/(76.46 × 1.945)) = 1.017.
    factors = rate().factors
    ours = [factors[name] for name in ("KV", "KHbeta", "KFbeta", "KHalpha", "KFalpha")]
    assert ours == pytest.approx([1.023, 1.945, 1.631, 1.017, 1.017], rel=0.001)


def test_the_dynamic_factor_is_highest_in_the_main_resonance():
    # Bp = Bf = 0.5 and Bk = 1, with the standard's Cv1 to Cv7 for a contact ratio of 1.5.
    factor = load_factors.dynamic_factor(np.array([0.5, 1, 1.325, 2]), 140, 14, 5, 5, 1.5, GearSpec())
    assert factor == pytest.approx([1.28, 2.23, (2.23 + 1.22) / 2, 1.22])


@pytest.mark.parametrize(
    ("cycles", "factor"), [(0, 1.6), (1e5, 1.6), (math.sqrt(5e12), 1.6**0.5), (5e7, 1), (1e10, 0.85), (1e13, 0.85)]
)
def test_the_life_curve_passes_through_the_standards_points(cycles, factor):
    assert endurance.life_curve(cycles, 1.6, 1e5, 5e7)[0] == pytest.approx(factor)


@pytest.mark.parametrize(("treatment", "flank", "root"), [("Eh", 1.6, 2.5), ("NT", 1.3, 1.6), ("V_alloy", 1.6, 2.5)])
def test_static_limits_take_the_top_of_the_life_curves(treatment, flank, root):
    sun = rate(None, materials=(Material(treatment=treatment),) * 2).gears[0]
    assert (sun.contact_limit, sun.factors["YNT"], sun.factors["YRrelT"]) == pytest.approx((1500 * flank, root, 1))


def test_only_the_soft_gear_gains_from_a_hard_mate():
    soft = Material(treatment="V_alloy", hardness_hv=200, sigma_hlim_mpa=636, sigma_flim_mpa=272)
    sun, planet = rate(None, materials=(Material(), soft)).gears
    assert (sun.factors["ZW"], planet.factors["ZW"]) == pytest.approx((1, 1.05 - (190 - 130) / 6800))


def test_a_reversing_load_takes_three_tenths_off_the_root_limit():
    assert rate().gears[0].root_limit == pytest.approx(0.7 * rate(reversing_load=False).gears[0].root_limit)


@pytest.mark.parametrize("name", FACTORS)
def test_every_factor_can_be_overridden_and_changes_a_stress_or_a_limit(name):
    method = "tip" if name in ("YFa", "YSa", "Yepsilon") else "B"
    usual = rate(root_method=method)
    given = rate(root_method=method, factors={name: 3.21})
    assert {**given.factors, **given.gears[1].factors}[name] == 3.21
    assert [dataclasses.astuple(gear)[3:] for gear in given.gears] != [
        dataclasses.astuple(gear)[3:] for gear in usual.gears
    ]


def test_a_life_factor_given_for_fatigue_does_not_reach_the_static_limit():
    assert rate(None, factors={"ZNT": 0.9}).gears[0].factors["ZNT"] == pytest.approx(1.6)
    assert rate(None, peak_factors={"ZNT": [1.2, 1.3]}).gears[1].factors["ZNT"] == 1.3


def test_an_array_of_pairs_is_rated_like_each_alone():
    rng = np.random.default_rng(1)
    z1 = rng.integers(17, 41, 30)
    z2 = rng.integers(30, 120, 30)
    module = rng.uniform(1, 4, 30)
    width = 15
    speed = 10 ** rng.uniform(1, 5, 30)
    together = rate_pair(spur_pair(z1, z2, module), width, 20, speed, 3000, GearSpec(), 3)
    for i in range(30):
        alone = rate_pair(spur_pair(z1[i], z2[i], module[i]), width, 20, speed[i], 3000, GearSpec(), 3)
        for many, one in zip(together.gears, alone.gears, strict=True):
            assert [values[i] for values in dataclasses.astuple(many)[1:]] == pytest.approx(
                dataclasses.astuple(one)[1:]
            )
