import numpy as np
import pytest
from scipy.optimize import brentq

from rvselect.errors import InputError
from rvselect.mechanics.accuracy import Parts, four_bar, four_bar_error
from rvselect.mechanics.accuracy.four_bar import Links, link_surfaces
from rvselect.mechanics.accuracy.reference import MODEL
from tests.rvselect.mechanics.accuracy.units import model_with

ARCMIN = np.radians(1 / 60)
OFF = {"crank_eccentricity_mm": [-0.004, 0.003], "hole_spacing_mm": -0.002, "bore_spacing_mm": 0.005}
LINKS = Links(1.296, 71.998, 1.303, 72.005)


def linkage(**values):
    return four_bar_error(MODEL, Parts.of(2, **values))


def by_search(l1, l2, l3, l4, beta1):
    """The disc's angle at which its second hole lies l3 from the second bore."""

    def misfit(beta2):
        return np.hypot(l1 * np.cos(beta1) + l2 * np.cos(beta2) - l4, l1 * np.sin(beta1) + l2 * np.sin(beta2)) - l3

    return brentq(misfit, -0.003, 0.003, xtol=1e-15)


@pytest.mark.parametrize("curve", ["rigid_arcmin", "quadratic_arcmin"])
def test_reference_values(curve):
    long_crank = getattr(linkage(crank_eccentricity_mm=[0, 0.005]), curve)
    assert long_crank[[90, 30]] == pytest.approx([0.23873, 0.47481], abs=1e-5)
    wide_holes = getattr(linkage(hole_spacing_mm=0.01), curve)
    assert wide_holes[30] == pytest.approx(-0.84179, abs=1e-5)
    assert np.isnan(wide_holes[2])
    assert not getattr(linkage(crank_eccentricity_mm=0.005), curve).any()


def test_the_exact_root_closes_the_loop():
    angles = [20, 65, 90, 150, 200, 333]
    expected = [by_search(*LINKS, np.radians(angle)) / ARCMIN for angle in angles]
    assert linkage(**OFF).rigid_arcmin[angles] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("scale", [1, 10])
def test_exact_and_quadratic_agree(scale):
    found = linkage(**{name: scale * np.array(value) for name, value in OFF.items()})
    assert found.quadratic_arcmin == pytest.approx(found.rigid_arcmin, rel=1e-3, nan_ok=True)
    assert found.elastic_quadratic_arcmin == pytest.approx(found.elastic_arcmin, rel=1e-3, nan_ok=True)
    assert 0 < found.quadratic_difference_arcmin < 1e-4 * found.rigid.peak_arcmin


def test_it_is_open_exactly_where_the_triangle_cannot_be_drawn():
    found = linkage(hole_spacing_mm=0.01)
    diagonal = np.abs(1.3 * np.exp(1j * np.radians(found.crank_angle_deg)) - 72)
    is_open = (diagonal < 72.01 - 1.3) | (diagonal > 72.01 + 1.3)
    assert np.isnan(found.rigid_arcmin).tolist() == is_open.tolist()
    assert found.open_deg == [(0, 7), (353, 359)]


def test_summaries_leave_out_the_dead_centres():
    found = linkage(crank_eccentricity_mm=[0, 0.005])
    edges = [abs(by_search(1.3, 72, 1.305, 72, np.radians(angle))) / ARCMIN for angle in (16, 164)]
    assert found.rigid.peak_arcmin == pytest.approx(max(edges))
    assert np.nanmax(np.abs(found.rigid_arcmin)) > 3 * found.rigid.peak_arcmin


def test_the_band_holds_the_rigid_curve_and_is_four_clearances_wide_at_90_degrees():
    found = linkage(**OFF, bearing_clearance_mm=0.002)
    inner = slice(20, 160)
    assert (found.band_lower_arcmin[inner] < found.rigid_arcmin[inner]).all()
    assert (found.rigid_arcmin[inner] < found.band_upper_arcmin[inner]).all()
    assert found.band_upper_arcmin[90] - found.band_lower_arcmin[90] == pytest.approx(4 * 0.002 / 72 / ARCMIN, rel=1e-3)


def test_at_90_degrees_the_elastic_error_is_the_couple_over_the_bearing_stiffness():
    deflection = 1000 * 0.55 * 412 / 72 / 4e5
    assert linkage().elastic_arcmin[90] == pytest.approx(2 * deflection / 72 / ARCMIN, rel=0.01)


@pytest.mark.parametrize("angle", [25, 90, 140, 250])
def test_sensitivities_match_finite_differences(angle):
    beta1 = np.radians(angle)
    d, theta = four_bar.deflections(MODEL, beta1)
    found = four_bar.slopes(LINKS, beta1, d, theta)

    def rigid(**change):
        given = LINKS._asdict() | {"beta1": beta1}
        return by_search(**{name: value + change.get(name, 0) for name, value in given.items()})

    def elastic(angles):
        lengths = np.array([LINKS.l1, LINKS.l3])
        l1, l3 = np.sqrt(lengths**2 + d**2 - 2 * lengths * d * np.cos(angles))
        return by_search(l1, LINKS.l2, l3, LINKS.l4, beta1)

    for name in ("l1", "l2", "l3", "l4", "beta1"):
        assert found[name] == pytest.approx((rigid(**{name: 1e-4}) - rigid(**{name: -1e-4})) / 2e-4, rel=1e-4)
    for crank, step in enumerate(1e-3 * np.eye(2), 1):
        assert found[f"theta{crank}"] == pytest.approx((elastic(theta + step) - elastic(theta - step)) / 2e-3, rel=1e-4)
        lower, upper = four_bar.band(LINKS, beta1, *step / 100)
        assert found[f"clearance{crank}"] == pytest.approx((upper - lower) / 2e-5, rel=1e-4)


def test_sensitivities_are_ranked_in_arcmin_per_micrometre():
    ranked = linkage().sensitivities
    assert [one.peak_per_um for one in ranked] == sorted((one.peak_per_um for one in ranked), reverse=True)
    assert next(one.at_90_deg for one in ranked if one.name == "l3") == pytest.approx(0.23873 / 5, rel=1e-3)


def test_angular_errors():
    ahead = {"hole_spacing_mm": 0.01, "crank_phase_arcmin": [60, 0]}
    assert linkage(**ahead).rigid_arcmin[30] == pytest.approx(-0.80815, abs=1e-5)
    askew = linkage(**ahead, hole_angle_arcmin=[0.2, 0.8], bore_angle_arcmin=[1, 3])
    assert askew.rigid_arcmin[30] == pytest.approx(0.69077, abs=1e-5)
    assert askew.rigid_arcmin[30] == pytest.approx(
        by_search(1.3, 72.01, 1.3, 72, np.radians(31 - 2 / 60)) / ARCMIN + 1.5
    )
    assert linkage(hole_spacing_mm=0.01).follower_arcmin[90] == pytest.approx(-26.44, abs=0.005)


def test_surfaces():
    cranks_holes, cranks_bores, holes_bores = link_surfaces(MODEL, Parts.of(2, bearing_clearance_mm=0.002))
    assert (cranks_holes.x, cranks_holes.y, *cranks_holes.deviation_mm[[0, -1]]) == (
        "crank_eccentricity_mm",
        "hole_spacing_mm",
        -0.1,
        0.1,
    )
    corner = [
        getattr(cranks_holes, f"{name}_arcmin")[-1, 0] for name in ("rigid", "band_lower", "band_upper", "elastic")
    ]
    assert corner == pytest.approx([-0.19901, -0.39007, -0.00796, 0.55296], abs=1e-5)
    assert holes_bores.rigid_arcmin[-1, 0] == pytest.approx(-0.74000, abs=1e-5)
    assert cranks_bores.rigid_arcmin[3, 15] == pytest.approx(by_search(1.35, 72, 1.35, 71.93, np.pi / 2) / ARCMIN)


def test_preload_closes_the_band_and_stiffens_the_bearings():
    # While |d| < −c every roller presses, and the bearing is twice as stiff.
    found = linkage(bearing_clearance_mm=-0.05)
    assert found.band_width.peak_arcmin == 0
    assert found.elastic_arcmin[90] == pytest.approx(linkage().elastic_arcmin[90] / 2, rel=0.01)
    force = 4e5 * four_bar.deflections(MODEL, 1.0)[0]
    d = four_bar.deflections(MODEL, 1.0, -0.001)[0]
    rollers = np.cos(np.arange(360) * np.pi / 180)
    assert 4e5 * 4 / 360 * np.maximum(np.outer(d, rollers) + 0.001, 0) @ rollers == pytest.approx(force, rel=1e-4)


def test_three_cranks_have_no_four_bar():
    with pytest.raises(InputError, match="for two cranks"):
        four_bar_error(model_with(cranks=3), Parts.of(3))
