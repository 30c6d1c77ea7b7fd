"""Chooses each reducer's motor and ratio."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from rvselect.mechanics.records import FULL, Array, Finding
from rvselect.mechanics.selection.filters import number_of, searched_motors
from rvselect.mechanics.selection.loading import Loading
from rvselect.mechanics.selection.motor import Drives, Gearings, motor_row
from rvselect.mechanics.selection.ratings import Catalog, Index, Mask, Motors, Row
from rvselect.mechanics.selection.request import Motor, Request

MOST_PAIRS = 2**17
"""A search bounds about this many pairs of gearing and motor at a time, so its memory does not grow with them."""

RateDrives = Callable[[Gearings, Index], Drives]


@dataclass(frozen=True, eq=False)
class Match:
    """Each reducer's motor in all of the reducer's gearings, and which of those is chosen."""

    drives: Drives
    options: Index
    """Pairs of `drives`: one for each ratio of each reducer, with its best centre gear."""
    chosen: Index
    """Pairs of `drives`: one for each reducer."""
    findings: tuple[Finding, ...]

    def motor_of(self, reducer: int) -> Row:
        """Returns the row of a reducer's motor."""
        return self.drives.motors.rows[self.drives.motor[self.chosen[reducer]]]

    def options_of(self, reducer: int) -> list[int]:
        """Returns the pairs of `drives` for a reducer's ratios."""
        return self.options[self._option_starts[reducer] : self._option_starts[reducer + 1]].tolist()

    @cached_property
    def _option_starts(self) -> list[int]:
        reducers = self.drives.gearings.reducer[self.options]
        return np.searchsorted(reducers, np.arange(self.chosen.size + 1)).tolist()

    @cached_property
    def lacks_centre_gear(self) -> Mask:
        """For each reducer: its centre gear is not given, so the best one stands in."""
        return ~np.isnan(self.drives.gearings.centre_gear_ratio[self.chosen])

    def centre_gear_range(self, reducer: int) -> tuple[float, float] | None:
        """Returns the lowest and highest centre gear ratio of the unbroken run that passes about the chosen one."""
        gearings = self.drives.gearings
        best = self.chosen[reducer]
        if not self.lacks_centre_gear[reducer] or self.drives.load[best] > FULL:
            return None
        ends = np.flatnonzero((gearings.slot != gearings.slot[best]) | (self.drives.load > FULL))
        first = ends[ends < best].max(initial=-1) + 1
        last = ends[ends > best].min(initial=len(gearings)) - 1
        return gearings.centre_gear_ratio.item(first), gearings.centre_gear_ratio.item(last)


def match_motors(motor: Motor, request: Request, loading: Loading, catalog: Catalog) -> Match:
    """Gives each reducer a motor and a ratio.

    Of the ratios that pass, one at which the motor cannot break the reducer goes first, then the lowest worst
    utilisation. If none passes, it is the nearest miss.
    """
    gearings = Gearings.of(motor, request, catalog)
    findings: list[Finding] = []
    if motor.search is None:
        listed = None
        if motor.model is not None:
            listed = catalog.motor_rows[number_of(catalog.motors, motor.model, "motor.model")]
        motors = Motors.from_rows([motor_row(motor, listed)])
        motor_by_reducer = np.zeros(len(catalog), dtype=np.intp)
    else:
        motors = catalog.motors
        searched, findings = searched_motors(motors, motor.search)
        rate = partial(Drives, request, loading, motor, motors)
        motor_by_reducer = _search(rate, gearings, _by_preference(motors, searched, motor), len(catalog))
    drives = Drives(request, loading, motor, motors, gearings, motor_by_reducer[gearings.reducer])

    fails = drives.load > FULL
    best_first = np.lexsort((drives.load, drives.can_break_reducer & ~fails, fails, ~gearings.allowed))
    options = _first_of_each(gearings.slot, best_first)
    return Match(drives, options, _first_of_each(gearings.reducer, best_first), tuple(findings))


def _first_of_each(group: Index, order: Index) -> Index:
    """Returns, for each group by rising number, the item that comes first in `order`."""
    _, places = np.unique(group[order], return_index=True)
    return order[places]


def _by_preference(motors: Motors, searched: Mask, fitting: Motor) -> Index:
    """Returns the searched motors, lightest first. One that lacks a rating which a check needs goes behind the rest."""
    lacks_rating = np.isnan(motors["start_torque_nm"])
    if fitting.brake is not None:
        lacks_rating |= np.isnan(motors["brake_torque_nm"])
    order = motors.by_mass[searched[motors.by_mass]]
    return order[np.argsort(lacks_rating[order], kind="stable")]


def _search(rate: RateDrives, gearings: Gearings, motors: Index, reducer_count: int) -> Index:
    """Returns for each reducer the first of `motors` that passes at some ratio, or else the nearest miss."""
    chosen = np.full(reducer_count, motors[0])
    usable = np.flatnonzero(gearings.allowed & ~np.isnan(gearings.ratio))
    for ways in _batches(usable, gearings.reducer, MOST_PAIRS // motors.size):
        search = _Search(rate, gearings.take(ways), motors)
        chosen[search.reducers] = motors[search.best_places()]
    return chosen


def _batches(ways: Index, reducer: Index, size: int) -> Iterator[Index]:
    """Yields the gearings about `size` at a time, never parting those of one reducer."""
    owners = reducer[ways]
    start = 0
    while start < ways.size:
        end = int(np.searchsorted(owners, owners[min(start + size, ways.size - 1)], side="right"))
        yield ways[start:end]
        start = end


class _Search:
    """Branch and bound over some reducers' gearings (rows) and the motors in order of preference (columns).

    A cheap bound from below rules out most pairs. Only those that could still change the choice are rated in full.
    """

    def __init__(self, rate: RateDrives, gearings: Gearings, motors: Index) -> None:
        self.rate = rate
        self.gearings = gearings
        self.motors = motors
        self.reducers, self.starts, self.owner = np.unique(gearings.reducer, return_index=True, return_inverse=True)
        self.bound = rate(gearings.take(np.arange(len(gearings))[:, None]), motors[None, :]).least_load

    def best_places(self) -> Index:
        """Returns each reducer's motor, as its place in `motors`."""
        places = self._first_passing()
        none_passes = places < 0
        if none_passes.any():
            places[none_passes] = self._nearest_misses(none_passes)
        return places

    def _load(self, rows: Index, columns: Index) -> Array:
        return self.rate(self.gearings.take(rows), self.motors[columns]).load

    def _first_passing(self) -> Index:
        """Returns the place of each reducer's first motor that passes, or −1. Each round tries more motors."""
        places = np.full(self.reducers.size, -1)
        may_pass = self.bound <= FULL * FULL
        untried = np.logical_or.reduceat(may_pass, self.starts)
        count = 1
        while untried.any():
            now = untried & (untried.cumsum(axis=1) <= count)
            rows, columns = np.nonzero(may_pass & now[self.owner])
            passes = self._load(rows, columns) <= FULL
            passing = np.zeros_like(untried)
            passing[self.owner[rows[passes]], columns[passes]] = True
            found = np.asarray(passing.any(axis=1))
            places[found] = passing[found].argmax(axis=1)
            untried &= ~now & ~found[:, None]
            count *= 8
        return places

    def _nearest_misses(self, wanted: Mask) -> Index:
        """Returns the place of the motor with the lowest load, for the wanted reducers. The first of equals wins."""
        ways = np.flatnonzero(wanted[self.owner])
        bound = self.bound[ways]
        owner = np.cumsum(wanted)[self.owner[ways]] - 1

        # The pair with the lowest bound is a first guess. Only a pair whose bound is below its load can beat it.
        best_columns = bound.argmin(axis=1)
        guess_rows = _first_of_each(owner, np.lexsort((best_columns, bound.min(axis=1))))
        guess_columns = best_columns[guess_rows]
        guess_loads = self._load(ways[guess_rows], guess_columns)
        to_beat = guess_loads[owner, None]
        is_earlier = np.arange(self.motors.size) < guess_columns[owner, None]
        rows, columns = np.nonzero((bound < to_beat) | ((bound == to_beat) & is_earlier))

        loads = np.append(self._load(ways[rows], columns), guess_loads)
        columns = np.append(columns, guess_columns)
        owners = owner[np.append(rows, guess_rows)]
        return columns[_first_of_each(owners, np.lexsort((columns, loads)))]
