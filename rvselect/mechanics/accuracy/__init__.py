"""Transmission error, lost motion and tolerances of an RV reducer. docs/accuracy.md has the method."""

from rvselect.mechanics.accuracy.bands import Band
from rvselect.mechanics.accuracy.deviations import Parts
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.pairing import Stock
from rvselect.mechanics.accuracy.positions import crank_angles
from rvselect.mechanics.accuracy.public import best_pairing, four_bar_error, loaded_behaviour, tolerance_study
from rvselect.mechanics.accuracy.quality import Limits, assess
from rvselect.mechanics.accuracy.stiffness import bearing_spring, pin_spring
from rvselect.mechanics.accuracy.tolerance import Study

__all__ = [
    "Band",
    "Limits",
    "Model",
    "Parts",
    "Stock",
    "Study",
    "assess",
    "bearing_spring",
    "best_pairing",
    "crank_angles",
    "four_bar_error",
    "loaded_behaviour",
    "pin_spring",
    "tolerance_study",
]
