"""A modified disc: the profile that gives it clearance and backlash, and how its pins then share the torque.

Units are mm, N and MPa. The equidistant modification Δr takes material off, and the shift ΔRp adds it. Together they
give a radial clearance Δ and a backlash jb. With the lever s = sin φ/√S and h = √(1 − K1²·s²), a pin's gap is
g = Δr − ΔRp·h.

A pin takes the force F = max(x·s − kp·g, 0), where x is set by the torque. In place of the pins, which move, 128 nodes
τ = (k + ½)·π/128 cover the loaded half, with s = sin τ and √S = h + K1·cos τ. The nodes τ and π − τ have the same lever
and gap, and so the same force, and the first lies further out on the lobe, where the contact is sharper. So the first
64 stand for all. Source: derived here.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.design import cycloid
from rvselect.mechanics.design.grid import Real
from rvselect.mechanics.records import Array

BACKLASH_ARCMIN = 0.4
MOST_OVERLAP_MM = 0.001

NODES = 64
TAU = (NODES - 0.5 - np.arange(NODES)) * (math.pi / 2 / NODES)
"""Longest lever first, which is the order in which the gaps of most discs close."""
LEVERS = np.sin(TAU)
ALL = slice(None)


def default_clearance(rp: Real) -> Real:
    """Returns the radial clearance of a disc for which none is given, Δ = Rp/10 000. Source: assumed."""
    return rp / 10_000


@np.errstate(invalid="ignore", divide="ignore")
def modification(clearance_mm: Real, backlash_arcmin: Real, e: Real, z5: Real, k1: Real) -> tuple[Real, Real]:
    """Returns the modifications Δr and ΔRp that give a disc this radial clearance Δ and backlash jb.

    The gap at tip and root is then Δ, and the least g/s is g0 = jb·e·z5/2, with jb in radians.

    With q = √(1 − K1²), Δr = (g0 − q·Δ)/(1 − q) while g0 ≤ (1 + q)·Δ, else (g0²/(K1²·Δ) + Δ)/2; and ΔRp = Δr − Δ.
    Backlash with no clearance has no solution. Source: derived here.

    >>> [round(float(length), 6) for length in modification(0.0064, 0.4, 1.3, 40, 0.8125)]
    [-0.001692, -0.008092]
    """
    play = backlash_arcmin * (math.pi / 10_800) * e * z5 / 2
    q = np.sqrt(1 - k1**2)
    at_longest_lever = (play - q * clearance_mm) / (1 - q)
    on_the_flanks = (np.divide(play**2, k1**2 * clearance_mm) + clearance_mm) / 2
    equidistant = np.where(play <= (1 + q) * clearance_mm, at_longest_lever, on_the_flanks)
    return equidistant, equidistant - clearance_mm


def pin_gap(lever: Real, k1: Real, equidistant: Real, shift: Real) -> Real:
    """Returns the gap at a pin with the lever s: g = Δr − ΔRp·√(1 − K1²·s²), to first order in ΔRp.

    Source: derived here.
    """
    return equidistant - shift * np.sqrt(1 - (k1 * lever) ** 2)


def is_feasible(z5: Real, rp: Real, r: Real, e: Real, equidistant: Real, shift: Real) -> NDArray[np.bool_]:
    """Returns whether the modification leaves a disc that turns.

    That takes r + Δr > 0, Δ < e, and no pin that overlaps the disc by more than 0.001 mm.

    At the longest lever the true gap is less than g by up to (K1·ΔRp)²/(2·q·Rp). Source: derived here.
    """
    k1 = e * z5 / rp
    second_order = (k1 * np.minimum(shift, 0)) ** 2 / (2 * rp * np.sqrt(1 - k1**2))
    turns = pin_gap(1, k1, equidistant, shift) - second_order >= -MOST_OVERLAP_MM
    return np.asarray(turns & (r + equidistant > 0) & (equidistant - shift < e))


@np.errstate(invalid="ignore")
def undercut_margin(z5: Real, rp: Real, r: Real, e: Real, equidistant: Real, shift: Real) -> tuple[Real, Real]:
    """Returns the radius r + Δr that generates a modified profile, and the radius at which that would undercut it.

    The second is for the path of radius Rp + ΔRp, and is zero if that path loops over itself. Source: derived here.
    """
    k1 = e * z5 / (rp + shift)
    return r + equidistant, np.where((k1 > 0) & (k1 < 1), cycloid.undercut_radius(z5, rp + shift, k1), 0)


@dataclass(frozen=True, slots=True)
class Contacts:
    """The levers, gaps and contact radii of modified discs, with a row for each disc and a column for each node.

    The last column is at the unmodified disc's worst angle.

    `closed` is Σ g·s/Σ s² and `share` 32/Σ s², over the first node that touches, the first two, and so on.
    """

    lever: Array
    gap: Array
    cos_phi: Array
    radius: Array
    closed: Array
    share: Array

    def take(self, rows: NDArray[np.bool_]) -> "Contacts":
        """Returns the contacts of some of the discs."""
        return Contacts(*(getattr(self, name)[rows] for name in self.__slots__))

    def approach(self, max_force: Array, stiffness: Array) -> Array:
        """Returns each disc's x in F = max(x·s − kp·g, 0), from the torque balance Σ F·s = 32·Fmax.

        Solved on any set of nodes, x is too large unless they are the loaded ones. So the least of them is right.
        """
        by_nodes_touching = self.closed + (max_force / stiffness)[:, None] * self.share
        return np.asarray(stiffness * by_nodes_touching.min(axis=1))

    def forces(self, max_force: Array, stiffness: Array) -> Array:
        """Returns the force at each node, under the torque at which the unmodified disc has this Fmax."""
        approach = self.approach(max_force, stiffness)
        return np.maximum(approach[:, None] * self.lever - stiffness[:, None] * self.gap, 0)


def contacts(
    z5: Real, rp: Array, r: Array, k1: Array, worst_angle: Array, equidistant: Array, shift: Array, nodes: slice = ALL
) -> Contacts:
    """Returns the contacts of many modified discs. Their contact radii are those of the unmodified disc.

    All nodes share the load, but only `nodes` get a column.
    """
    z5, rp, r, k1, phi = (np.reshape(column, (-1, 1)) for column in (z5, rp, r, k1, worst_angle))
    modified = (equidistant[:, None], shift[:, None])
    levers = LEVERS[nodes]
    at_nodes = k1 * levers**2 - np.cos(TAU[nodes]) * np.sqrt(1 - (k1 * levers) ** 2)
    cos_phi = np.hstack([at_nodes, np.cos(phi)])
    lever = np.hstack([np.broadcast_to(levers, (k1.size, levers.size)), cycloid.force_share(phi, k1)])
    gaps = np.asarray(pin_gap(LEVERS, k1, *modified))
    gap = np.hstack([gaps[:, nodes], pin_gap(lever[:, -1:], k1, *modified)])

    # The nodes touch in the order of their play.
    play = gaps / LEVERS
    squares = LEVERS[None] ** 2
    if (play[:, 1:] < play[:, :-1]).any():
        order = np.argsort(play, axis=1)
        play = np.take_along_axis(play, order, axis=1)
        squares = LEVERS[order] ** 2
    radius = np.asarray(cycloid.radius_of_contact(cos_phi, z5, rp, r, k1))
    total = np.cumsum(squares, axis=1)
    closed = np.cumsum(play * squares, axis=1) / total
    return Contacts(lever, gap, cos_phi, radius, closed, np.broadcast_to(NODES / 2 / total, closed.shape))


def loaded_pins(forces: Array, z5: Real) -> Array:
    """Returns how many of each disc's pins carry load, on average: z5·(loaded nodes)/256, of the 128 nodes."""
    return np.asarray(z5 * np.count_nonzero(forces[:, :NODES], axis=1) / (2 * NODES))
