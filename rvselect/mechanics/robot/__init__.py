"""The loads on every axis of a robot, in a motion or over its whole range. docs/robots.md has the method."""

from rvselect.mechanics.robot.dynamics import JointForces, mass_diagonal, newton_euler
from rvselect.mechanics.robot.envelope import Envelope, WorstLoads, holding_loads, peak_loads
from rvselect.mechanics.robot.kinematics import forward_kinematics
from rvselect.mechanics.robot.loads import AxisLoads, Fitting, Stage, axis_loads
from rvselect.mechanics.robot.masses import estimate_masses
from rvselect.mechanics.robot.model import Robot
from rvselect.mechanics.robot.moves import JointMove, Motion, sample_moves
from rvselect.mechanics.robot.range_loads import RangeLoads, WholeRange, whole_range
from rvselect.mechanics.robot.smoothing import smooth_positions

__all__ = [
    "AxisLoads",
    "Envelope",
    "Fitting",
    "JointForces",
    "JointMove",
    "Motion",
    "RangeLoads",
    "Robot",
    "Stage",
    "WholeRange",
    "WorstLoads",
    "axis_loads",
    "estimate_masses",
    "forward_kinematics",
    "holding_loads",
    "mass_diagonal",
    "newton_euler",
    "peak_loads",
    "sample_moves",
    "smooth_positions",
    "whole_range",
]
