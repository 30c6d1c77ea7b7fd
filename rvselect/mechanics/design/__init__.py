"""Designing an RV reducer: kinematics, tooth matching, strength and the least volume. docs/design.md has the method."""

from rvselect.mechanics.design.conditions import Conditions, GearSpec, Limits, Material
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import Grid
from rvselect.mechanics.design.involute import spur_pair
from rvselect.mechanics.design.kinematics import Efficiencies, solve_train
from rvselect.mechanics.design.matching import Bounds, Target
from rvselect.mechanics.design.public import assess, match_teeth
from rvselect.mechanics.design.rating import rate_pair
from rvselect.mechanics.design.search import Search

__all__ = [
    "Bounds",
    "Conditions",
    "Efficiencies",
    "GearSpec",
    "Geometry",
    "Grid",
    "Limits",
    "Material",
    "Search",
    "Target",
    "assess",
    "match_teeth",
    "rate_pair",
    "solve_train",
    "spur_pair",
]
