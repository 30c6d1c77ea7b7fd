from dataclasses import replace

import numpy as np
import pytest

from rvselect.mechanics.accuracy import Limits, Model, Parts, bearing_spring, crank_angles, loaded_behaviour, pin_spring
from rvselect.mechanics.accuracy.reference import GEOMETRY, MODEL
from rvselect.mechanics.accuracy.rigidity import compliances
from rvselect.mechanics.design import Geometry
from rvselect.mechanics.design.modification import modification
from tests.rvselect.mechanics.accuracy.units import LIMITS, MODIFIED, model_with

NAMES = "z1 z2 module_mm gear_width_mm pin_circle_radius_mm pin_radius_mm eccentricity_mm disc_width_mm cranks"
TERMS = ["input_shaft", "gear_mesh", "crank_torsion", "crank_bending", "support_bearings", "carrier"]


def estimated(geometry, torque):
    return Model(geometry, torque, *(one(geometry, torque).stiffness_n_per_mm for one in (pin_spring, bearing_spring)))


def behaviour(model, **values):
    return loaded_behaviour(model, Parts.of(model.geometry.cranks, **values), Limits.default(model), crank_angles(36))


@pytest.mark.parametrize(
    ("sizes", "torque", "terms", "loaded", "total"),
    [
        ((9, 27, 1.5, 6, 52, 2, 0.9, 9, 2), 167, [0.048, 0.035, 0.131, 5.088, 3.194, 0.397], 178, 68.9),
        ((12, 36, 1.5, 8, 64, 3, 1.3, 8.8, 2), 412, [0.019, 0.015, 0.041, 1.043, 1.710, 0.104], 358, 174.6),
        ((10, 38, 1.75, 10, 77.5, 4, 1.5, 12, 3), 784, [0.016, 0.005, 0.020, 0.621, 0.649, 0.406], 874, 349.6),
    ],
)
def test_reference_values(sizes, torque, terms, loaded, total):
    g = Geometry(z5=40, **dict(zip(NAMES.split(), sizes, strict=True)))
    equidistant, shift = modification(g.pin_circle_radius_mm / 10_000, 0.4, g.eccentricity_mm, 40, g.k1)
    unit = behaviour(estimated(g, torque), equidistant_mm=equidistant, shift_mm=shift)
    found = unit.rigidity.terms_arcmin_per_nm
    assert {name: 1000 * found[name] for name in found} == pytest.approx(dict(zip(TERMS, terms, strict=True)), abs=6e-4)
    assert (unit.torsional_rigidity_nm_per_arcmin, unit.rigidity.total_nm_per_arcmin) == pytest.approx(
        (loaded, total), rel=0.003
    )


def test_lost_motion_is_judged_with_the_added_twist():
    model = estimated(GEOMETRY, 412)
    unit = behaviour(model, **MODIFIED)
    assert (unit.lost_motion_arcmin, unit.added_twist_arcmin) == pytest.approx((0.915, 0.072), abs=0.001)
    assert unit.checks[0].value == pytest.approx(0.915 + 0.072, abs=0.002)
    tighter = replace(Limits.default(model), lost_motion_arcmin=0.95)
    assert loaded_behaviour(model, Parts.of(2, **MODIFIED), tighter, crank_angles(36)).verdict == "fail"


def test_a_cranks_bending_and_supports_agree_with_virtual_work_along_the_beam():
    model = replace(model_with(cranks=3), crank_diameter_mm=15, crank_span_mm=40, support_stiffness_n_per_mm=3e5)
    x = (np.arange(40_000) + 0.5) / 1000
    near = 20 - 1.1 * 8.8 / 2
    far = 20 + 1.1 * 8.8 / 2
    beam = supports = 0
    # For 1 N·mm of torque, the force of each disc on each crank: the fixed pair, then the turning couple.
    for first, second in [(1 / (6 * 36), 1 / (6 * 36)), (1 / (6 * 52), -1 / (6 * 52))]:
        right = (first * near + second * far) / 40
        shear = first + second - right - first * (x > near) - second * (x > far)
        moment = np.cumsum(shear) / 1000
        per_mm = moment**2 / (206_000 * np.pi * 15**4 / 64) + shear**2 / (0.9 * 206_000 / 2.6 * np.pi * 15**2 / 4)
        beam += 3 * per_mm.sum() / 1000
        supports += 3 * (right**2 + (first + second - right) ** 2) / 3e5
    found = compliances(model.geometry, model.frame)
    expected = 1000 * 60 * np.degrees([beam, supports])
    assert [found["crank_bending"], found["support_bearings"]] == pytest.approx(expected, rel=1e-3)


def test_the_pins_share_is_what_rigid_bearings_leave():
    rigid = behaviour(replace(MODEL, bearing_stiffness_n_per_mm=1e11)).torsional_rigidity_nm_per_arcmin
    assert behaviour(MODEL).rigidity.loaded_terms_arcmin_per_nm["pins"] == pytest.approx(1 / rigid, rel=0.1)


def test_a_disc_with_no_room_for_its_cranks_never_passes():
    model = model_with(z2=46)
    units = [Parts.of(2), Parts.of(2, equidistant_mm=0.02)]
    tight, loose = (loaded_behaviour(model, unit, LIMITS, crank_angles(12)) for unit in units)
    assert (tight.verdict, loose.verdict) == ("incomplete", "fail")
    assert np.isnan(tight.rigidity.total_nm_per_arcmin)
