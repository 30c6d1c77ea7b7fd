"""The loaded model: both discs on their bearings and pins, with every crank driven."""

import math
from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rvselect.mechanics.accuracy import misfits, solver
from rvselect.mechanics.accuracy.deviations import ARCMIN, Parts, needs_output_turn
from rvselect.mechanics.accuracy.positions import Positions
from rvselect.mechanics.accuracy.rigidity import CrankFrame, usual_frame
from rvselect.mechanics.accuracy.stiffness import bearing_law
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.records import Array

# A solve has converged when the unbalanced force is below this share of the force that carries the torque. With no
# torque, the share is of the force that carries the rated torque.
TOLERANCE = 1e-6
# Enough to spread the cost of a numpy call, and few enough for the cache.
PROBLEMS_AT_ONCE = 2000


@dataclass(frozen=True, slots=True)
class Model:
    """A reducer at its rated torque. `pin_spring` and `bearing_spring` estimate the two stiffnesses.

    The last four describe the cranks and the carrier's posts, and are estimated from the geometry if left out.
    """

    geometry: Geometry
    torque_nm: float
    pin_stiffness_n_per_mm: float
    bearing_stiffness_n_per_mm: float
    crank_diameter_mm: float | None = None
    crank_span_mm: float | None = None
    support_stiffness_n_per_mm: float | None = None
    post_area_mm2: float | None = None

    @property
    def frame(self) -> CrankFrame:
        """The sizes of the cranks and the carrier: as given, or else estimated."""
        sizes = {field.name: getattr(self, field.name) for field in fields(CrankFrame)}
        given = {name: size for name, size in sizes.items() if size is not None}
        return replace(usual_frame(self.geometry, self.bearing_stiffness_n_per_mm), **given)


@dataclass(frozen=True, slots=True)
class Turn:
    """The lags and forces that `solve` finds: arrays by unit, torque and position, NaN where it did not converge.

    Forces and compressions are the largest among the bearings or pins. `preload_n` is kb·(|d| − c), which differs from
    the bearing's force only if c is negative. With no torque the lag is anywhere within the backlash. `pin_force_n` has
    two more axes, disc and pin, and is empty unless asked for. `pin_angle_deg` is by position, disc and pin, behind the
    disc's eccentricity, so that a positive torque loads those from 0 to 180°.
    """

    crank_angle_deg: Array
    lag_arcmin: Array
    bearing_force_n: Array
    preload_n: Array
    pin_compression_mm: Array
    pin_force_n: Array
    pin_angle_deg: Array


def over_period(model: Model, parts: Parts, angles_deg: ArrayLike) -> Positions:
    """Returns these angles in one crank turn or, if the parts make the turns differ, in each of an output turn."""
    return Positions.each(angles_deg, model.geometry.z5 if needs_output_turn(parts.given()) else 1)


def solve(
    model: Model, parts: Parts, torques_nm: ArrayLike, where: Positions | ArrayLike, *, pins: bool = False
) -> Turn:
    """Returns the lag and forces of every unit at every torque and position, or crank angle in degrees.

    In the carrier's frame, with the cranks held, the discs' shifts U and rotations ϑ and the housing's lag α minimise

        ½·kp·Σ max(N·U + (e·z4·ϑ − e·z5·α)·s − g, 0)² + ½·kb·Σ max(|d| − c, 0)² − T·α

    A pin's normal N passes through the pitch point, e·z5 from the axis. A bearing's offset is d = U + i·a0·ϑ·exp(iγ).
    `misfits` gives the gap g and what errors add to d. The model is linearised about the drawing's geometry, so it
    holds while errors and deflections are small beside e. Source: derived here.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> turn = solve(MODEL, Parts.of(2), [412], range(0, 360, 10))
    >>> round(float(turn.lag_arcmin.mean()), 2)
    1.13
    """
    geometry = model.geometry
    kp = model.pin_stiffness_n_per_mm
    kb = model.bearing_stiffness_n_per_mm
    positions = where if isinstance(where, Positions) else Positions.each(where)
    torques = np.atleast_1d(np.asarray(torques_nm, float))
    layout = solver.ContactLayout.at(geometry, np.radians(positions.angles_deg), kp / kb)
    count, turns = positions.turns.shape
    at_an_angle = (turns, len(parts), len(torques))
    abreast = math.prod(at_an_angle)
    figures = np.empty((4, count, *at_an_angle))
    pin_force = np.empty((count, *at_an_angle, 2, geometry.z5 if pins else 0))

    # The crank turn is cut into stretches that are walked side by side, each angle starting from the one before.
    stretches = max(PROBLEMS_AT_ONCE // abreast, 1)
    steps = math.ceil(count / stretches)
    position = np.zeros((2, 4, count * abreast // steps + abreast))
    for step in range(steps):
        angles = np.arange(step, count, steps)
        problems = _problems(model, parts, torques, layout, angles, positions.turns[angles])
        start = position[..., : len(problems.angle)]
        if step:
            rotation = layout.swing[angles, 0] / layout.swing[angles - 1, 0]
            start = _turned(start, rotation.repeat(abreast))
        position, converged = solver.equilibrium(layout, problems, start)
        known = np.where(converged, 1.0, np.nan)
        found, pressed = _figures(layout, problems, position, pins)
        figures[:, angles] = (known * found).reshape(4, len(angles), *at_an_angle)
        pin_force[angles] = (kp * known * pressed).transpose(2, 0, 1).reshape(len(angles), *pin_force.shape[1:])

    # From angle, turn, unit and torque to unit, torque and position.
    lag, force, squeeze, compression = figures.transpose(0, 3, 4, 2, 1).reshape(4, len(parts), len(torques), -1)
    behind = np.degrees(np.angle(layout.swing[..., None] / layout.place[..., : pin_force.shape[-1]])) % 360
    return Turn(
        crank_angle_deg=positions.crank_angle_deg,
        lag_arcmin=lag / (geometry.eccentricity_mm * geometry.z5 * ARCMIN),
        bearing_force_n=kb * force,
        preload_n=kb * squeeze,
        pin_compression_mm=compression,
        pin_force_n=pin_force.transpose(2, 3, 1, 0, 4, 5).reshape(*lag.shape, *pin_force.shape[-2:]),
        pin_angle_deg=np.tile(behind, (turns, 1, 1)),
    )


def _problems(
    model: Model,
    parts: Parts,
    torques: Array,
    layout: solver.ContactLayout,
    angles: NDArray[np.intp],
    turns: NDArray[np.intp],
) -> solver.Problems:
    """Sets up a problem for the solver for each angle, turn, unit and torque, in that order."""
    geometry = model.geometry
    shape = (*turns.shape, len(parts), len(torques))

    def each(table: Array, axes: int = 0) -> Array:
        """Returns a value per problem, from a table that ends in angle, turn and unit after `axes` of its own."""
        full = np.broadcast_to(table, table.shape[:axes] + shape[:3])
        return full.reshape(*table.shape[:axes], -1).repeat(len(torques), axis=-1)

    gap = misfits.pin_gaps(geometry, parts, layout, angles, turns)
    offset = misfits.bearing_misfits(geometry, parts, layout, angles, turns)
    per_nm = 1000 / (geometry.eccentricity_mm * geometry.z5) / model.bearing_stiffness_n_per_mm
    load = np.tile(per_nm * torques, np.prod(shape[:3]))
    scale = np.where(load == 0, per_nm * model.torque_nm, np.abs(load))
    errors = np.abs(offset).sum(1).max((0, 1)) + np.abs(parts.clearance_mm).max(1) + np.abs(gap).max((0, 1))
    return solver.Problems(
        angle=angles.repeat(np.prod(shape[1:])),
        gap=each(gap, 2),
        offset=each(offset, 3),
        clearance=each(parts.clearance_mm.T[:, None, None], 1),
        load=load,
        reach=2 * (each(errors) + scale * (1 + 1 / layout.pin_weight)),
        tolerance=TOLERANCE * scale,
    )


def _turned(position: Array, rotation: NDArray[np.complex128]) -> Array:
    """Returns a first guess for the next crank angle: the discs' shifts turn with the cranks, as the force does."""
    shift = (position[:, 0] + 1j * position[:, 1]) * rotation
    return np.stack([shift.real, shift.imag, position[:, 2], position[:, 3]], axis=1)


def _figures(
    layout: solver.ContactLayout, problems: solver.Problems, position: Array, pins: bool
) -> tuple[Array, Array]:
    """Returns the figures of solved problems as lengths, and each pin's compression if `pins` asks for it.

    The four rows are the lag, and the largest bearing force, |d| − c and pin compression.
    """
    distance, _ = solver.bearing_offsets(layout, problems, position)
    found = np.empty((4, position.shape[-1]))
    every_pin = np.empty_like(problems.gap[:, : None if pins else 0])
    found[0] = position[0, 3]
    found[1] = bearing_law(distance, problems.clearance)[1].max((0, 1))
    found[2] = (distance - problems.clearance).max((0, 1))
    for _, block, pressed in solver.pin_compressions(layout, problems, position):
        found[3, block] = pressed.max((0, 1))
        every_pin[..., block] = pressed[:, : every_pin.shape[1]]
    # A part that has only just come free still shows a force of the order of the tolerance.
    least = 10 * problems.tolerance / [[1], [1], [min(layout.pin_weight, 1)]]
    found[1:] = np.where(found[1:] <= least, 0.0, found[1:])
    return found + 0.0, every_pin
