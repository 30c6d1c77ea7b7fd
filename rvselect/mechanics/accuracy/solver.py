"""Equilibrium of two discs and the housing, for many units, torques and crank angles at once.

Each disc is described in the carrier's frame by four lengths: its shift (x, y), its rotation times a0, and the
housing's rotation times e·z5. The two discs share the last one. Forces are divided by the bearing stiffness, so they
are lengths too. The last axis of every array runs over the problems in the batch.

The energy is convex with a continuous gradient, but flat wherever a part floats in its clearance. Newton's method
copes with that when its Hessian is damped in proportion to the unbalanced force, and its steps are cut back until the
energy falls. Source: derived here.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy.stiffness import bearing_law
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.records import Array

Angle = int | NDArray[np.intp]

MOST_STEPS = 400
# Matrix products of this many pin contacts stay in the cache, and below the size at which BLAS starts threads, which
# would fight the other workers for their cores.
CONTACTS_AT_ONCE = 16_000
# With fewer problems than this to a crank angle, copying its matrices for each beats a product for each angle.
FEWEST_IN_A_BLOCK = 8
# Hessians are symmetric, and kept as their upper triangle: ENTRY[i, j] is where the entry i, j is.
ROW, COLUMN = np.triu_indices(4)
ENTRY = np.zeros((4, 4), dtype=int)
ENTRY[ROW, COLUMN] = np.arange(10)
ENTRY[COLUMN, ROW] = np.arange(10)


@dataclass(frozen=True, slots=True)
class ContactLayout:
    """Where pins and bearings are at each crank angle, as the matrices that the solver multiplies by.

    The pins' arrays run over crank angle, disc and pin.
    """

    crank_angle: Array
    swing: NDArray[np.complex128]
    """exp(iψ), the direction of each disc's eccentricity: (angle, disc)."""
    place: NDArray[np.complex128]
    """exp(iθ), the direction from the axis to each pin: (angle, 1, pin)."""
    outward: NDArray[np.complex128]
    """exp(iγ), the direction from the axis to each crank."""
    pins: Array
    """Each pin's compression per unit of the four unknowns: (angle, disc, pin, 4)."""
    bearings: Array
    """Each bearing's x offset, then each one's y offset, per unit of the unknowns: (2·cranks, 4)."""
    pin_weight: float
    pin_gradient: Array
    pin_hessian: Array
    bearing_hessian: Array

    @classmethod
    def at(cls, geometry: Geometry, crank_angles: Array, pin_weight: float) -> Self:
        """Lays a geometry out at these crank angles. `pin_weight` is the pins' stiffness over the bearings'.

        Crank angles β are in radians. As in the four-bar model, β is zero when the first crank points at the axis.
        Crank k is at γ = π + 2πk/n, the discs are swung towards ψ = β and β + π, and pin j is at θ = (2πj + β)/z5. Its
        normal is N = (exp(iθ) − K1·exp(iψ))/√S, and its lever s = sin(θ − ψ)/√S.
        """
        z5 = geometry.z5
        beta = crank_angles[:, None]
        swing = np.exp(1j * beta) * [1, -1]
        place = (np.exp(1j * beta / z5) * np.exp(2j * np.pi * np.arange(z5) / z5))[:, None]
        normal = place - geometry.k1 * swing[..., None]
        normal /= np.abs(normal)
        lever = (normal * swing[..., None].conj()).imag
        disc_lever = geometry.eccentricity_mm * geometry.z4 / geometry.a0 * lever
        rows = np.stack([normal.real, normal.imag, disc_lever, -lever], 2)

        outward = -np.exp(2j * np.pi * np.arange(geometry.cranks) / geometry.cranks)
        one = np.ones(geometry.cranks)
        zero = np.zeros(geometry.cranks)
        bx = np.stack([one, zero, -outward.imag, zero])
        by = np.stack([zero, one, outward.real, zero])
        return cls(
            crank_angle=crank_angles,
            swing=swing,
            place=place,
            outward=outward,
            pins=rows.swapaxes(2, 3).copy(),
            bearings=np.hstack([bx, by]).T.copy(),
            pin_weight=pin_weight,
            pin_gradient=pin_weight * rows,
            pin_hessian=pin_weight * rows.take(ROW, 2) * rows.take(COLUMN, 2),
            bearing_hessian=np.hstack(
                [bx[ROW] * bx[COLUMN], bx[ROW] * by[COLUMN] + by[ROW] * bx[COLUMN], by[ROW] * by[COLUMN]]
            ),
        )


@dataclass(frozen=True, slots=True)
class Problems:
    """A batch of equilibria to find: what differs from one to the next."""

    angle: NDArray[np.intp]
    """Which of the layout's crank angles, in rising order."""
    gap: Array
    """Between each pin and disc, before anything moves: (disc, pin, problem)."""
    offset: Array
    """Each hole's centre from its crank's, before anything moves: (disc, x and y, crank, problem)."""
    clearance: Array
    """(crank, problem)."""
    load: Array
    """The torque, as a force at the pitch point."""
    reach: Array
    """About how far a part can travel before it meets something."""
    tolerance: Array
    """The unbalanced force that counts as none."""

    def take(self, keep: NDArray[np.intp]) -> Self:
        """Returns the problems at these places."""
        return type(self)(*(getattr(self, name).take(keep, axis=-1) for name in self.__slots__))


def pin_compressions(
    layout: ContactLayout, problems: Problems, position: Array
) -> Iterator[tuple[Angle, slice, Array]]:
    """Yields the compression max(N·u − gap, 0) by disc, pin and problem, a block of problems at a time.

    Each comes after the block's crank angle or angles, and its slice of the problems.
    """
    count = len(problems.angle)
    width = CONTACTS_AT_ONCE // layout.pins.shape[2]
    edges = (np.flatnonzero(problems.angle[1:] != problems.angle[:-1]) + 1).tolist()
    mixed = count < FEWEST_IN_A_BLOCK * len(edges)
    if mixed:
        edges = []
        width = width // 8
    for start, stop in pairwise([0, *edges, count]):
        for first in range(start, stop, width):
            block = slice(first, min(first + width, stop))
            angle = problems.angle[block] if mixed else int(problems.angle[start])
            pressed = _product(layout.pins, angle, position[..., block])
            pressed -= problems.gap[..., block]
            yield angle, block, np.maximum(pressed, 0, out=pressed)


def _product(matrices: Array, angle: Angle, columns: Array) -> Array:
    """Multiplies each problem's column by the matrix of its crank angle, which may be the same for all."""
    if isinstance(angle, int):
        return matrices[angle] @ columns
    by_problem = columns.transpose(2, 0, 1)[..., None].copy()
    return (matrices[angle] @ by_problem)[..., 0].transpose(1, 2, 0)


def bearing_offsets(layout: ContactLayout, problems: Problems, position: Array) -> tuple[Array, Array]:
    """Returns the size |d| of each bearing's offset, by disc, crank and problem, and the offset d itself."""
    offset = (layout.bearings @ position).reshape(problems.offset.shape) + problems.offset
    return np.sqrt(offset[:, 0] ** 2 + offset[:, 1] ** 2) + 1e-30, offset


def equilibrium(layout: ContactLayout, problems: Problems, start: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Returns each problem's position of least energy, and whether its forces balanced within the tolerance."""
    count = start.shape[-1]
    solution = start.copy()
    converged = np.zeros(count, dtype=bool)
    rows = np.arange(count)
    is_open = np.ones(count, dtype=bool)
    # `step` led from the last accepted position, whose energy was `best`, to the one on trial.
    position = start
    step = np.zeros_like(start)
    best = np.full(count, np.inf)
    for _ in range(MOST_STEPS):
        energy, gradient, hessian = _energy(layout, problems, position)
        unbalance = np.sqrt(np.einsum("dim,dim->m", gradient[:, :3], gradient[:, :3]) + gradient[:, 3].sum(0) ** 2)
        done = np.flatnonzero(is_open & (unbalance <= problems.tolerance))
        solution[..., rows[done]] = position[..., done]
        converged[rows[done]] = True
        is_open[done] = False
        keep = np.flatnonzero(is_open)
        if not keep.size:
            break
        slope = np.einsum("dim,dim->m", gradient, step)
        overshot = np.flatnonzero((energy > best) & (slope > 0))
        back = _cut_back(hessian[..., overshot], step[..., overshot], slope[overshot])
        energy[overshot] = best[overshot]

        shortened = step[..., overshot] + back
        step = _newton_step(hessian, gradient, (unbalance + problems.tolerance) / problems.reach)
        step[..., overshot] = back
        position = position + step
        best = energy
        step[..., overshot] = shortened
        # Copying the open problems costs more than carrying a few solved ones along.
        if len(keep) < 0.8 * len(rows):
            problems = problems.take(keep)
            position = position.take(keep, axis=-1)
            step = step.take(keep, axis=-1)
            best = best.take(keep, axis=-1)
            rows = rows[keep]
            is_open = is_open[keep]
    return solution, converged


def _energy(layout: ContactLayout, problems: Problems, position: Array) -> tuple[Array, Array, Array]:
    """Returns the elastic energy less the torque's work, and each disc's share of its gradient and Hessian."""
    distance, offset = bearing_offsets(layout, problems, position)
    stored, force, slope = bearing_law(distance, problems.clearance)
    # A bearing has the slope of its force along d, and the force over |d| across.
    across = force / distance
    along = (slope - across) / distance**2
    dx = offset[:, 0]
    dy = offset[:, 1]
    stiffness = np.concatenate([along * dx * dx + across, along * dx * dy, along * dy * dy + across], axis=1)
    count = position.shape[-1]
    squares = np.empty(count)
    gradient = np.empty((2, 4, count))
    hessian = np.empty((2, 10, count))
    for angle, block, pressed in pin_compressions(layout, problems, position):
        squares[block] = np.einsum("djm,djm->m", pressed, pressed)
        gradient[..., block] = _product(layout.pin_gradient, angle, pressed)
        hessian[..., block] = _product(layout.pin_hessian, angle, np.greater(pressed, 0, out=pressed))
    gradient += layout.bearings.T @ (across[:, None] * offset).reshape(2, -1, count)
    gradient[0, 3] -= problems.load
    hessian += layout.bearing_hessian @ stiffness
    energy = stored.sum((0, 1)) + layout.pin_weight / 2 * squares - problems.load * position[0, 3]
    return energy, gradient, hessian


def _newton_step(hessian: Array, gradient: Array, damping: Array) -> Array:
    """Solves (H + damping)·step = −gradient by eliminating each disc's own unknowns. Overwrites both arrays."""
    rows = [hessian[:, ENTRY[row, row] : ENTRY[row, 3] + 1] for row in range(4)]  # each from its diagonal on
    for row in rows:
        row[:, 0] += damping + 1e-13 * row[:, 0]
    for pivot in range(3):
        for below in range(1, 4 - pivot):
            factor = rows[pivot][:, below] / rows[pivot][:, 0]
            rows[pivot + below] -= factor[:, None] * rows[pivot][:, below:]
            gradient[:, pivot + below] -= factor * gradient[:, pivot]
    step = np.empty_like(gradient)
    step[:, 3] = -gradient[:, 3].sum(0) / rows[3][:, 0].sum(0)
    for index in (2, 1, 0):
        known = np.einsum("dim,dim->dm", rows[index][:, 1:], step[:, index + 1 :])
        step[:, index] = -(gradient[:, index] + known) / rows[index][:, 0]
    return step


def _cut_back(hessian: Array, step: Array, slope: Array) -> Array:
    """Returns the way back along a step that went too far.

    Newton's rule from the far side stays within the new contact.
    """
    curvature = np.einsum("dim,dim->m", np.einsum("dijm,djm->dim", hessian[:, ENTRY], step), step)
    return -np.clip(slope / np.maximum(curvature, slope), 0.1, 0.99) * step
