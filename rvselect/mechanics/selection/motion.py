"""A move from rest to rest, sampled over time."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Array
from rvselect.mechanics.selection.duty import DEG_PER_S

PHASE_STEPS = 200
"""In each ramp and in the cruise. A long move gets more, so that a step spans at most 20° in a ramp and 1° after it."""
APEX = (0.5 - 1e-4, 0.5 + 1e-4)
"""Two more samples close about the middle of an S-curve's ramp, so that the speed's slope reaches its true peak."""
MOST_STEPS = 3600
"""For each phase, shared among the repeats of a cycle. It goes before the above, and bounds a mechanism's cost."""


@dataclass(frozen=True)
class Move:
    """An angle in a time. `speed_rpm` or `ramp_s` shapes it; with neither, each ramp takes a third of the time.

    An S-curve's acceleration rises and falls linearly, which doubles its peak. The cycle rests for `dwell_s` after
    each move, or for as long as fills `cycle_s`.
    """

    angle_deg: float
    time_s: float
    speed_rpm: float | None = None
    ramp_s: float | None = None
    profile: Literal["trapezoid", "s_curve"] = "trapezoid"
    dwell_s: float | None = None
    cycle_s: float | None = None
    returns: bool = False


@dataclass(frozen=True, eq=False)
class MoveSamples:
    """One whole cycle. `direction` is +1 or −1 through a move, its first and last instant included, and 0 at rest."""

    ramp_s: float
    top_speed_rpm: float
    time_s: Array
    angle_deg: Array
    speed_rpm: Array
    acceleration_rad_s2: Array
    direction: Array


def ramp_time(move: Move) -> float:
    """Returns ta = t − θ/v, at most half the move: a speed too high to be reached gives a triangular move.

    Source: derived here.

    >>> ramp_time(Move(angle_deg=180, time_s=2.5, speed_rpm=15))
    0.5
    """
    if move.speed_rpm is None:
        ramp = move.time_s / 3 if move.ramp_s is None else move.ramp_s
        if ramp > move.time_s / 2:
            raise InputError(
                f"Two ramps of {figure(ramp)} s do not fit into {figure(move.time_s)} s.", "mechanism.move.ramp_s"
            )
        return ramp
    if move.ramp_s is not None:
        raise InputError("Give the top speed or the ramp time, not both.", "mechanism.move.ramp_s")
    least = move.angle_deg / move.time_s / DEG_PER_S
    if move.speed_rpm <= least * (1 + 1e-9):
        raise InputError(
            f"{figure(move.angle_deg)}° in {figure(move.time_s)} s cannot be made at {figure(move.speed_rpm)} rpm. "
            f"It needs more than {figure(least)} rpm, or {figure(1.5 * least)} rpm with ramps of a third of the time.",
            "mechanism.move.speed_rpm",
            least_speed_rpm=least,
        )
    return min(move.time_s - move.angle_deg / (DEG_PER_S * move.speed_rpm), move.time_s / 2)


def dwell_time(move: Move) -> float:
    """Returns the rest after each move, in s."""
    if move.cycle_s is None:
        return move.dwell_s or 0.0
    if move.dwell_s is not None:
        raise InputError("Give the dwell or the cycle time, not both.", "mechanism.move.dwell_s")
    moves = 2 if move.returns else 1
    if move.cycle_s < moves * move.time_s:
        raise InputError(
            f"Must be at least the {figure(moves * move.time_s)} s spent moving.", "mechanism.move.cycle_s"
        )
    return move.cycle_s / moves - move.time_s


def sample(move: Move, repeats: int = 1) -> MoveSamples:
    """Samples one cycle of a move.

    Each phase has a sample at both of its ends, so a jump in acceleration is kept as a jump.
    A cycle that will be repeated gets its share of the most samples.
    """
    ramp = ramp_time(move)
    dwell = dwell_time(move)
    top = move.angle_deg / (move.time_s - ramp)
    share = MOST_STEPS // repeats
    steps = min(max(int(move.angle_deg / 20), PHASE_STEPS), share // (2 if move.returns else 1))
    u = np.linspace(0, 1, steps // 2 * 2 + 1)  # with one at the middle
    if move.profile == "s_curve":
        u = np.union1d(u, APEX)
    way, speed, slope = _ramp_shape(u, move.profile)
    c = np.linspace(0, 1, min(max(int(move.angle_deg), PHASE_STEPS + 1), share + 1))
    cruise = move.time_s - 2 * ramp
    phases: list[tuple[Array | float, ...]] = [  # time, angle, speed, acceleration, direction
        (ramp * u, top * ramp * way, top * speed, top / ramp * slope, 1),
        (ramp + cruise * c, top * (ramp / 2 + cruise * c), top, 0, 1),
        (ramp + cruise + ramp * u, move.angle_deg - top * ramp * way[::-1], top * speed[::-1], -top / ramp * slope, 1),
        (move.time_s + np.array([0, dwell]), move.angle_deg, 0, 0, 0),
    ]
    table = np.hstack([np.stack(np.broadcast_arrays(*phase)) for phase in phases])
    if move.returns:
        start = np.array([[move.time_s + dwell], [move.angle_deg], [0], [0], [0]])
        table = np.hstack([table, start + table * np.array([[1], [-1], [-1], [-1], [-1]])])
    time, angle, speed, acceleration, direction = table
    time = np.maximum.accumulate(time)  # rounding may put a phase's start a hair before the last one's end
    return MoveSamples(ramp, top / DEG_PER_S, time, angle, speed / DEG_PER_S, np.radians(acceleration), direction)


def repeated(motion: MoveSamples, times: int, advance_deg: float) -> MoveSamples:
    """Returns the cycle several times over, each starting `advance_deg` further on."""
    turn = np.arange(times)[:, None]
    return replace(
        motion,
        time_s=np.maximum.accumulate((motion.time_s + turn * motion.time_s[-1]).ravel()),
        angle_deg=(motion.angle_deg + turn * advance_deg).ravel(),
        speed_rpm=np.tile(motion.speed_rpm, times),
        acceleration_rad_s2=np.tile(motion.acceleration_rad_s2, times),
        direction=np.tile(motion.direction, times),
    )


def _ramp_shape(u: Array, profile: str) -> tuple[Array, Array, Array]:
    """Returns the way, speed and acceleration of a ramp from speed 0 to 1 in time 1."""
    if profile == "trapezoid":
        return u**2 / 2, u, np.ones_like(u)
    early = u <= 0.5
    rest = 1 - u
    way = np.where(early, 2 / 3 * u**3, u - 0.5 + 2 / 3 * rest**3)
    return way, np.where(early, 2 * u**2, 1 - 2 * rest**2), 4 * np.minimum(u, rest)
