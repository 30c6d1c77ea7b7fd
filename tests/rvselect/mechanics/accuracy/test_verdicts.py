from dataclasses import replace

import numpy as np
import pytest

from rvselect.mechanics.accuracy import Band, Parts, Study, assess, crank_angles, tolerance_study
from rvselect.mechanics.accuracy.positions import Positions
from rvselect.mechanics.accuracy.quality import judge
from rvselect.mechanics.accuracy.reference import MODEL
from tests.rvselect.mechanics.accuracy.units import LIMITS, PLAY, model_with, ordinary_units

LOOSE = replace(LIMITS, lost_motion_arcmin=100, transmission_error_arcmin=100, preload_n=1e5, pin_interference_mm=1)


@pytest.mark.parametrize("name", ["transmission_error_arcmin", "preload_n", "pin_interference_mm"])
def test_a_limit_between_the_coarse_and_the_fine_figure_fails_the_unit(name):
    model = model_with(z5=16, eccentricity_mm=3)
    parts = ordinary_units(model, 1).plus({"equidistant_mm": -0.004})
    few = Positions.scattered(16, 1)
    coarse, fine = (getattr(assess(model, parts, where), name).item() for where in (few, Positions.scattered(16, 36)))
    assert coarse < fine
    limits = replace(LOOSE, **{name: 0.8 * coarse + 0.2 * fine})
    assert judge(model, parts, limits, few).verdicts(limits) == ["fail"]


def test_a_turn_in_step_with_the_lobes_cannot_hide_their_ripple():
    model = model_with(z5=13)
    nominal = Parts.of(2, equidistant_mm=0.05)
    coarse, fine = (assess(model, nominal, crank_angles(count)).transmission_error_arcmin.item() for count in (12, 359))
    limits = replace(LOOSE, transmission_error_arcmin=0.9 * fine)
    assert coarse < 0.4 * fine
    study = Study(model, nominal, {"shift_mm": Band(0, 0)}, limits, samples=3, angles=12)
    assert tolerance_study(study).outcome.passed == 0


def test_a_yield_is_that_of_the_fine_turn():
    parts = Parts.of(2, **PLAY, hole_spacing_mm=np.linspace(-0.004, 0, 8)[:, None])
    coarse, fine = (assess(MODEL, parts, crank_angles(count)) for count in (12, 360))
    limits = replace(LOOSE, transmission_error_arcmin=np.median(coarse.transmission_error_arcmin) * 1.04)
    assert coarse.passes(limits).sum() > fine.passes(limits).sum()
    assert (judge(MODEL, parts, limits, Positions.each(crank_angles(12))).passes(limits) == fine.passes(limits)).all()
