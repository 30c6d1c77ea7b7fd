"""How far a request can grow before one reducer stops passing. Source: derived here."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.records import FULL, Array
from rvselect.mechanics.selection.assessment import Assessment, assess
from rvselect.mechanics.selection.loading import Loading
from rvselect.mechanics.selection.mechanism import Mechanism
from rvselect.mechanics.selection.ratings import Catalog
from rvselect.mechanics.selection.request import Request

STEPS = (1.5, 3.0, 10.0, 100.0, 10_000.0)
"""The factors tried in turn, upward from a pass or downward from a fail, until the verdict changes."""
TOLERANCE = 1e-6
HALVING_TOLERANCE = 1e-4
"""Where trials are costly and a check becomes unknown, since only halving finds that edge."""


@dataclass(frozen=True)
class Limit:
    """A factor at which the reducer still passes, and the check that fails, or becomes unknown, just beyond it.

    The factor is None if none passes. The check is None if the search ended with the reducer still passing.
    """

    factor: float | None
    check: str | None
    unknown: bool = False
    """The check does not fail there: it can no longer be told."""
    ratio: float | None = None
    """With a motor, the ratio at which the reducer passes there."""


@dataclass(frozen=True, eq=False)
class _Trial:
    log_factor: float
    passes: bool
    log_used: Array
    limit: Limit


def load_limit(request: Request, alone: Catalog, loading: Loading) -> Limit:
    """Finds the largest factor on every torque and bearing load. The emergency stop stays as it is.

    Here and below, `alone` is a catalog of the one reducer.
    """
    tolerance = HALVING_TOLERANCE if len(loading.demands) > 1 else TOLERANCE  # each duty of a mix rates the motor
    return _search(lambda factor: assess(request, alone, loading.scaled(factor)), tolerance)


def largest_mass(request_at: Callable[[float], Request], alone: Catalog, start_kg: float) -> Limit:
    """Finds the largest mass in kg, for a request that gets harder as that mass grows."""
    limit = _search(lambda factor: assess(request_at(factor * start_kg), alone), HALVING_TOLERANCE)
    return replace(limit, factor=limit.factor and limit.factor * start_kg)


def smallest_factor(request_at: Callable[[float], Request], alone: Catalog) -> Limit:
    """Finds the smallest factor, for a request that gets harder as the factor shrinks, as with a move's time."""
    limit = _search(lambda inverse: assess(request_at(1 / inverse), alone), HALVING_TOLERANCE)
    return replace(limit, factor=limit.factor and 1 / limit.factor)


def with_motor_named(request: Request, model: str) -> Request:
    """Returns a request that names the motor which its search has found, under the same limits."""
    motor = request.motor
    if motor is None or motor.search is None:
        return request
    return replace(request, motor=replace(motor, model=model, search=None, max_inertia_ratio=motor.inertia_ratio_limit))


def with_body_mass(mechanism: Mechanism, body: int, mass_kg: float) -> Mechanism:
    """Returns the mechanism with another mass for each copy of one body, counted from 0."""
    bodies = list(mechanism.bodies)
    bodies[body] = replace(bodies[body], mass_kg=mass_kg)
    return replace(mechanism, bodies=tuple(bodies))


def with_time_factor(mechanism: Mechanism, factor: float) -> Mechanism:
    """Returns the same move in another time. The dwell stays, and so does the cycle's time while the moves fit."""
    move = mechanism.move
    time = factor * move.time_s
    timed = replace(
        move,
        time_s=time,
        ramp_s=move.ramp_s and factor * move.ramp_s,
        speed_rpm=move.speed_rpm and move.speed_rpm / factor,
        cycle_s=move.cycle_s and max(move.cycle_s, (2 if move.returns else 1) * time),
    )
    return replace(mechanism, move=timed)


def _search(assess_at: Callable[[float], Assessment], halving_tolerance: float) -> Limit:
    """Brackets the factor, then closes in by secants. The answer is always one that was seen to pass."""
    first = _try(assess_at, 0.0)
    last = first
    for step in STEPS:
        before = last
        last = _try(assess_at, math.log(step) if first.passes else -math.log(step))
        if last.passes != first.passes:
            break
    else:
        if first.passes:
            return Limit(STEPS[-1], None)
        return last.limit if last.limit.check else first.limit

    passing, failing = (before, last) if first.passes else (last, before)
    widths = [math.inf] * 3
    while True:
        width = failing.log_factor - passing.log_factor
        if width <= (halving_tolerance if failing.limit.unknown else TOLERANCE):
            return replace(failing.limit, factor=math.exp(passing.log_factor), ratio=passing.limit.ratio)
        guess = _crossing(before, last, failing) + (0.4 if last.passes else -0.4) * TOLERANCE
        if not passing.log_factor < guess < failing.log_factor or width > widths[-3] / 2:
            guess = passing.log_factor + width / 2
        widths.append(width)
        before = last
        last = _try(assess_at, guess)
        if last.passes:
            passing = last
        else:
            failing = last


def _try(assess_at: Callable[[float], Assessment], log_factor: float) -> _Trial:
    """Assesses the reducer at one factor."""
    try:
        found = assess_at(math.exp(log_factor))
    except InputError:
        if not log_factor:
            raise
        # Far out, a move or a load leaves the range that can be calculated.
        return _Trial(log_factor, False, np.empty(0), Limit(None, None))
    verdict = found.verdict(0)
    match = found.case.match
    ratio = match.drives.gearings.ratio.item(match.chosen[0]) if match and verdict == "pass" else None
    limit = Limit(None, found.deciding(0), verdict == "incomplete", ratio)
    return _Trial(log_factor, verdict == "pass", np.log(np.clip(found.utilisations[:, 0], 1e-300, 1e300)), limit)


def _crossing(one: _Trial, other: _Trial, failing: _Trial) -> float:
    """Returns where the first failing check reaches its limit, if each follows a power of the factor. Else NaN."""
    if not one.log_used.shape == other.log_used.shape == failing.log_used.shape:
        return math.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        slopes = (other.log_used - one.log_used) / (other.log_factor - one.log_factor)
        roots = other.log_factor - other.log_used / slopes
    return float(np.fmin.reduce(roots, where=failing.log_used > math.log(FULL), initial=np.nan))
