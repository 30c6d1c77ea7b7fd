"""The duty, external load and inertia of a rotary table, a swinging arm or a plain inertia."""

import cmath
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rvselect.mechanics.records import Array, Finding
from rvselect.mechanics.selection.duty import RAD_PER_S, Cycle
from rvselect.mechanics.selection.loading import at_flange
from rvselect.mechanics.selection.motion import Move, MoveSamples, repeated, sample
from rvselect.mechanics.selection.request import EmergencyStop, ExternalLoad

GRAVITY = 9.80665
BALANCED = 1e-6
"""An unbalance below this is rounding."""
MOST_STATIONS = 36
"""A table with more stations is rated at this many, evenly spaced, which finds gravity's peak within 0.4 %."""
LONGEST_DEG = 20_000
"""On a longer way the samples lie too far apart to follow gravity, so evenly spaced stations meet its peak instead."""


@dataclass(frozen=True)
class Body:
    """A disc or ring, a block or a point mass. Its centre is `offset_mm` from the axis, at `angle_deg` about it.

    `height_mm` is the centre's distance from the output flange, along the axis. A block's `length_mm` and `width_mm`
    lie across the axis.
    """

    shape: Literal["disc", "block", "point"]
    mass_kg: float
    count: int = 1
    diameter_mm: float = 0.0
    inner_diameter_mm: float = 0.0
    length_mm: float = 0.0
    width_mm: float = 0.0
    offset_mm: float = 0.0
    angle_deg: float = 0.0
    height_mm: float = 0.0
    name: str = ""

    @property
    def inertia_kgm2(self) -> float:
        """About the axis, by the parallel-axis rule: m·((D² + d²)/8 + r²) or m·((l² + w²)/12 + r²), for all copies.

        Source: derived here.

        >>> round(Body("block", 20, count=4, length_mm=100, width_mm=300, offset_mm=500).inertia_kgm2, 2)
        20.67
        """
        own = {
            "disc": (self.diameter_mm**2 + self.inner_diameter_mm**2) / 8,
            "block": (self.length_mm**2 + self.width_mm**2) / 12,
            "point": 0.0,
        }[self.shape]
        return self.count * self.mass_kg * (own + self.offset_mm**2) / 1e6


@dataclass(frozen=True)
class Mechanism:
    """Bodies that make a move. A table spaces a body's copies evenly about the axis; an arm has them all in one place.

    The axis is horizontal for an arm and vertical otherwise, unless given. `start_angle_deg` is measured from the
    horizontal, and the move raises an arm that starts there. `constant_torque_nm` opposes the outward move and keeps
    its direction; friction opposes every move.
    """

    kind: Literal["rotary_table", "swinging_arm", "inertia"]
    move: Move
    bodies: tuple[Body, ...] = ()
    inertia_kgm2: float = 0.0
    axis: Literal["vertical", "horizontal"] | None = None
    start_angle_deg: float = 0.0
    constant_torque_nm: float = 0.0
    friction_torque_nm: float = 0.0
    bearing_diameter_mm: float = 0.0
    friction_coefficient: float = 0.015


@dataclass(frozen=True)
class MechanismFigures:
    """What is worked out from a mechanism on the way to its cycle."""

    inertia_kgm2: float
    mass_kg: float
    ramp_s: float
    top_speed_rpm: float
    acceleration_torque_nm: float
    friction_torque_nm: float
    gravity_torque_nm: float
    """With the centre of mass level with the axis."""
    external_load: ExternalLoad | None
    """The weight. What the next two add to it rides on the cycle, sample by sample."""
    centrifugal_force_n: float = 0.0
    tangential_force_n: float = 0.0
    unbalance_kgm: float = 0.0
    """|Σ m·r|, about the axis."""
    couple_unbalance_kgm2: float = 0.0
    """|Σ m·r·h|, with h from the flange."""
    static_torque_nm: float = 0.0
    """The largest that gravity and the constant torque make together, anywhere on the way."""


@dataclass(frozen=True)
class MechanismLoads:
    """A mechanism's cycle, with its figures and findings."""

    cycle: Cycle
    figures: MechanismFigures
    warnings: tuple[str, ...] = ()
    """The findings in words, from `mechanism_loads`."""
    findings: tuple[Finding, ...] = ()


def simulate(mechanism: Mechanism) -> MechanismLoads:
    """Works out a mechanism's cycle, its figures and its findings.

    T = J·α + μ·W·(bearing radius) + W·e·cos θ, the last for a horizontal axis only. The weight W is the load.
    Source: derived here; the default friction coefficient is the makers', model-recalled.

    >>> table = Mechanism("rotary_table", Move(180, 2.5, speed_rpm=15), (Body("disc", 180, diameter_mm=1200),))
    >>> round(simulate(table).figures.acceleration_torque_nm, 1)
    101.8
    """
    horizontal = mechanism.axis == "horizontal" or (mechanism.axis is None and mechanism.kind == "swinging_arm")
    mass = sum(body.count * body.mass_kg for body in mechanism.bodies)
    inertia = mechanism.inertia_kgm2 + sum(body.inertia_kgm2 for body in mechanism.bodies)
    unbalance_kg_mm, couple_kg_mm2 = _unbalance(mechanism)
    unbalance_kgm = abs(unbalance_kg_mm) / 1000
    bearing_friction = mechanism.friction_coefficient * mass * GRAVITY * mechanism.bearing_diameter_mm / 2000
    friction = mechanism.friction_torque_nm + bearing_friction
    gravity = GRAVITY * unbalance_kgm if horizontal else 0.0

    goes_round = mechanism.kind == "rotary_table" or mechanism.move.angle_deg > LONGEST_DEG
    stations = _stations(mechanism.move) if goes_round and gravity > 1e-9 else 1
    advance = mechanism.move.angle_deg if stations < MOST_STATIONS else 360 / stations
    motion = repeated(sample(mechanism.move, stations), stations, advance)
    turned = np.radians(mechanism.start_angle_deg + motion.angle_deg)
    accelerating = inertia * motion.acceleration_rad_s2
    static = gravity * np.cos(turned + cmath.phase(unbalance_kg_mm)) + mechanism.constant_torque_nm
    torque = accelerating + friction * motion.direction + static

    weight = _weight(mechanism, mass, unbalance_kg_mm, horizontal)
    unbalanced = max(abs(unbalance_kg_mm), abs(couple_kg_mm2)) > BALANCED
    figures = MechanismFigures(
        inertia_kgm2=inertia,
        mass_kg=mass,
        ramp_s=motion.ramp_s,
        top_speed_rpm=motion.top_speed_rpm,
        acceleration_torque_nm=float(accelerating.max()),
        friction_torque_nm=friction,
        gravity_torque_nm=gravity,
        external_load=weight,
        centrifugal_force_n=unbalance_kgm * (motion.top_speed_rpm * RAD_PER_S) ** 2,
        tangential_force_n=unbalance_kgm * float(motion.acceleration_rad_s2.max()),
        unbalance_kgm=unbalance_kgm if unbalanced else 0.0,
        couple_unbalance_kgm2=abs(couple_kg_mm2) / 1e6 if unbalanced else 0.0,
        static_torque_nm=float(np.abs(static).max()),
    )
    cycle = Cycle.from_samples(motion.time_s, motion.speed_rpm, torque)
    cycle = replace(cycle, kind="mechanism", static_torque_nm=figures.static_torque_nm)
    if weight and unbalanced:
        repeats = stations > 1 or _stations(mechanism.move) == 1
        radial, moment = _swing_loads(motion, turned if repeats else None, unbalance_kg_mm, couple_kg_mm2, weight)
        cycle = cycle.with_loads(radial_n=radial, moment_nm=moment)
    return MechanismLoads(cycle, figures, findings=tuple(_findings(mechanism, figures, stations, horizontal)))


def _unbalance(mechanism: Mechanism) -> tuple[complex, complex]:
    """Returns Σ m·r in kg·mm and Σ m·r·h in kg·mm², with r as a complex number. A table's copies balance each other."""
    unbalance = 0j
    couple = 0j
    for body in mechanism.bodies:
        if body.count == 1 or mechanism.kind != "rotary_table":
            product = cmath.rect(body.count * body.mass_kg * body.offset_mm, math.radians(body.angle_deg))
            unbalance += product
            couple += product * body.height_mm
    return unbalance, couple


def _weight(mechanism: Mechanism, mass_kg: float, unbalance_kg_mm: complex, horizontal: bool) -> ExternalLoad | None:
    """Returns the bodies' weight as a load on the main bearing."""
    if not mass_kg:
        return None
    if horizontal:
        height = sum(body.count * body.mass_kg * body.height_mm for body in mechanism.bodies) / mass_kg
        return ExternalLoad(radial_n=mass_kg * GRAVITY, radial_offset_mm=height)
    return ExternalLoad(axial_n=mass_kg * GRAVITY, axial_offset_mm=abs(unbalance_kg_mm) / mass_kg)


def with_stop_loads(
    stop: EmergencyStop, figures: MechanismFigures, steady: Iterable[ExternalLoad] = ()
) -> EmergencyStop:
    """Returns the stop with what the unbalance and the `steady` loads put on the bearing, where that is more.

    Stopping from ω in the time t, each m·r pulls with √(ω⁴ + (ω/t)²). Source: derived here.
    """
    if not (stop.speed_rpm and stop.duration_s and (figures.unbalance_kgm or figures.couple_unbalance_kgm2)):
        return stop
    speed = stop.speed_rpm * RAD_PER_S
    pull = math.hypot(speed**2, speed / stop.duration_s)
    radial = figures.unbalance_kgm * pull
    moment = figures.couple_unbalance_kgm2 * pull
    for force, _, bending in map(at_flange, steady):
        radial += force
        moment += bending
    return replace(
        stop, radial_n=max(radial, stop.radial_n or 0), flange_moment_nm=max(moment, stop.flange_moment_nm or 0)
    )


def _swing_loads(
    motion: MoveSamples,
    turned_rad: Array | None,
    unbalance_kg_mm: complex,
    couple_kg_mm2: complex,
    weight: ExternalLoad,
) -> tuple[Array, Array]:
    """Returns what the motion adds to the weight's radial force (N) and moment about the flange (N·m), at least 0.

    In the turning frame, as complex numbers, a mass m at r and height h pulls with m·r·(ω² − jα), at the lever h.
    That adds to the weight as a vector. Where the angle to gravity is not known, or the weight hangs behind the flange,
    the magnitudes add, which is the worst case. Source: derived here.
    """
    pull = (motion.speed_rpm * RAD_PER_S) ** 2 - 1j * motion.acceleration_rad_s2
    force = unbalance_kg_mm / 1e3 * pull
    moment = couple_kg_mm2 / 1e6 * pull
    if weight.axial_n:
        # The flange may face up or down, so the weight's moment may have either sign.
        tipping = GRAVITY * unbalance_kg_mm / 1e3
        return np.abs(force), np.maximum(np.abs(moment + tipping), np.abs(moment - tipping)) - abs(tipping)
    if turned_rad is None or weight.radial_offset_mm < 0:
        return np.abs(force), np.abs(moment)
    down = -1j * np.exp(-1j * turned_rad)
    bending = weight.radial_n * weight.radial_offset_mm / 1e3
    return (
        np.maximum(np.abs(force + weight.radial_n * down) - weight.radial_n, 0),
        np.maximum(np.abs(moment + bending * down) - bending, 0),
    )


def _stations(move: Move) -> int:
    """Counts the moves after which a table is back at its first angle. It is `MOST_STATIONS` if that takes too long.

    >>> _stations(Move(90, 1)), _stations(Move(135, 1)), _stations(Move(720, 1)), _stations(Move(37, 1))
    (4, 8, 1, 36)
    """
    if move.returns and move.angle_deg <= LONGEST_DEG:
        return 1
    counts = range(1, min(MOST_STATIONS, int(LONGEST_DEG / move.angle_deg) + 1))
    closing = (n for n in counts if abs(math.remainder(n * move.angle_deg, 360)) < 1e-9 * move.angle_deg)
    return next(closing, MOST_STATIONS)


def _findings(mechanism: Mechanism, figures: MechanismFigures, stations: int, horizontal: bool) -> Iterator[Finding]:
    """Yields what was assumed about a mechanism, and which of its inputs have no effect."""
    move = mechanism.move
    load = figures.external_load
    if move.speed_rpm and move.speed_rpm > figures.top_speed_rpm * (1 + 1e-9):
        yield Finding("triangular_move", "note", {"asked_rpm": move.speed_rpm, "peak_rpm": figures.top_speed_rpm})
    if figures.mass_kg and not figures.friction_torque_nm:
        yield Finding("no_friction", "note")
    if mechanism.friction_coefficient != Mechanism.friction_coefficient and not mechanism.bearing_diameter_mm:
        yield Finding("friction_coefficient_unused", "caution")
    if not figures.mass_kg and (mechanism.bearing_diameter_mm or horizontal):
        yield Finding("no_weight", "caution")
    if mechanism.start_angle_deg and figures.gravity_torque_nm <= 1e-9:
        yield Finding("start_angle_unused", "note")
    pulled_sideways = load and (load.radial_n or figures.centrifugal_force_n > BALANCED)
    if pulled_sideways and not any(body.height_mm for body in mechanism.bodies):
        yield Finding("weight_at_flange", "caution")
    if stations > 1:
        yield Finding("all_stations", "note", {"stations": stations, "many_turns": move.angle_deg > LONGEST_DEG})
    elif figures.gravity_torque_nm > 1e-9 and not move.returns and move.angle_deg % 360:
        yield Finding("first_move_only", "caution")
