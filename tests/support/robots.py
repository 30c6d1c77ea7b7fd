"""URDFs for tests: the example, small ones written in place, and seeded random trees."""

import io
import json
import os
from pathlib import Path

import numpy as np
import pytest

from rvselect.urdf import read_urdf

EXAMPLES = Path(__file__).parents[2] / "fixtures" / "robots"
SIX_AXIS = (EXAMPLES / "six-axis.urdf").read_text()

# From Pinocchio, for the example: Tm, Nm, peak T, peak speed, peak M, Fa and Fr, inertia, T and M in a 0.25 s stop.
REFERENCE = {
    "a1": (526.39, 6.1111, 756.98, 17.187, 3238.1, 3917.9, 813.04, 377.34, 1614.4, 3260.2),
    "a2": (1807.8, 1.6667, 2688.9, 6.9444, 788.12, 634.99, 2600.1, 333.31, 2666.5, 1549.0),
    "a3": (699.10, 1.6667, 1180.8, 4.6875, 546.77, 484.53, 1900.9, 113.11, 1180.7, 830.29),
    "a4": (85.748, 3.8889, 141.41, 10.937, 856.16, 860.05, 981.31, 7.3570, 168.54, 850.33),
    "a5": (47.296, 2.2222, 95.328, 10.937, 186.58, 660.27, 928.50, 7.2841, 79.743, 191.45),
    "a6": (4.3212, 6.6667, 11.138, 18.750, 123.55, 788.07, 570.73, 0.85900, 13.125, 126.30),
}


def pick_and_place(**robot):
    request = json.loads((EXAMPLES / "pick-and-place.json").read_text())
    request["robot"] |= robot
    return request


def pinocchio():
    try:
        import pinocchio
    except ImportError:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Pinocchio is not installed: pip install pin")
    return pinocchio


def read(text):
    return read_urdf(io.BytesIO(text.encode() if isinstance(text, str) else text))


def words(values):
    return " ".join(map(str, values))


def link(name, mass=None, centre=(0, 0, 0), inertia=(0.02, 0.03, 0.04), rpy=(0, 0, 0)):
    if mass is None:
        return f'<link name="{name}"/>'
    terms = zip(("ixx", "iyy", "izz", "ixy", "ixz", "iyz"), (*inertia, 0, 0, 0), strict=False)
    return (
        f'<link name="{name}"><inertial><origin xyz="{words(centre)}" rpy="{words(rpy)}"/><mass value="{mass}"/>'
        f"""<inertia {words(f'{term}="{value}"' for term, value in terms)}/></inertial></link>"""
    )


def joint(name, parent, child, kind="revolute", xyz=(0, 0, 0), rpy=(0, 0, 0), axis=(0, 1, 0), more=""):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/>'
        f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/>'
        + (f'<axis xyz="{words(axis)}"/>' if axis is not None else "")
        + f'<limit lower="-3" upper="3" velocity="4" effort="1"/>{more}</joint>'
    )


def urdf(*parts):
    return '<robot name="test">\n' + "\n".join(parts) + "\n</robot>"


def beam(*more, mass=10):
    """A level arm on a level axis, with its mass at 0.5 m and the frame `tip` at 1 m."""
    return urdf(
        link("base"),
        link("arm", mass, (0.5, 0, 0)),
        link("tip"),
        joint("lift", "base", "arm"),
        joint("to_tip", "arm", "tip", "fixed", (1, 0, 0)),
        *more,
    )


def random_tree(seed, joints=9, kinds=("revolute", "revolute", "prismatic", "fixed"), mimics=None):
    """Branches, skew and unscaled axes, turned inertials, and all in shuffled order. Joint k leads to link k."""
    random = np.random.default_rng(seed)
    parts = [link("l0", 3)]
    for k in range(1, joints + 1):
        sides = random.uniform(0.01, 0.3, 3)
        shape = random.uniform(-0.3, 0.3, 3), sides.sum() - sides, random.uniform(-3, 3, 3)
        parent, kind = max(k - random.choice([1, 1, 1, 2, 3]), 0), random.choice(kinds) if k > 1 else "revolute"
        axis = [random.normal(size=3), None, (0, 0, -2)][random.choice([0, 0, 0, 1, 2])]
        mimic = ""
        if mimics and f"j{k}" in mimics:
            mimic = '<mimic joint="{}" multiplier="{}" offset="{}"/>'.format(*mimics[f"j{k}"])
        place = random.uniform(-0.5, 0.5, 3), random.uniform(-3, 3, 3)
        parts += [link(f"l{k}", random.uniform(0.5, 20), *shape)]
        parts += [joint(f"j{k}", f"l{parent}", f"l{k}", kind, *place, axis, mimic)]
    return urdf(*random.permutation(parts))


CASES = Path(__file__).parents[1] / "analysis" / "robots" / "cases"
CARRIED = [("tool0", 15, (0, 0, 0.09), (0, 0, 0), False), ("tool0", 35, (0.04, 0, 0.22), (0.6, 0.6, 0.8), True)]

# From Pinocchio with L-BFGS-B, for the example over its whole range with ramps of 0.5 s: T, M, Fa and Fr by axis.
HOLDING = [
    (0, 2455.4, 988.09, 181.94, 181.87, 13.73),
    (2885.1, 228.18, 357.04, 785.52, 187.71, 102.11),
    (3378.4, 0, 0, 858.08, 593.30, 505.04),
    (0, 2054.5, 1387.6, 858.08, 593.30, 505.04),
]
PEAK = [
    (2866.3, 4675.2, 2328.6, 433.17, 511.90, 41.22),
    (5765.8, 2766.3, 1580.8, 1957.3, 514.87, 291.02),
    (5334.4, 1758.5, 1447.4, 2228.6, 1506.6, 1446.6),
    (2821.8, 4086.6, 3221.7, 2126.1, 1705.5, 1419.7),
]
ONE_JOINT_STOP = [(5732.6, 6895.1, 3378.4, 607.19, 697.57, 57.68), (8211.3, 5348.1, 2816.3, 2804.4, 723.05, 397.44)]
TOUR_TORQUE = (887, 2123, 912, 130, 185, 15.5)
TOUR_RPM = (11.7, 7.11, 9.73, 11.7, 8.14, 11.6)


def over_whole_range(**robot):
    request = json.loads((EXAMPLES / "whole-range.json").read_text())
    request["robot"] |= robot
    return request


def carrying(robot, carried=CARRIED):
    for name, mass, centre, inertia, is_payload in carried:
        robot = robot.carrying(name, mass, centre, inertia, payload=is_payload)
    return robot


def chain(joints):
    """A serial arm of short links, whose axes take turns."""
    parts = [link("l0")]
    for k in range(1, joints + 1):
        parts.append(link(f"l{k}", 2 + (joints - k) / 10, (0.03, 0.01, 0), (0.002, 0.003, 0.004)))
        parts.append(joint(f"j{k}", f"l{k - 1}", f"l{k}", xyz=(0.06, 0, 0), axis=np.eye(3)[2 - (k - 1) % 3]))
    return urdf(*parts)
