"""The least cycloid disc of each tooth set, exact on a shop grid.

A disc's stress does not depend on the gears, so the discs are tabled once for each number of pins, each with the width
that it would need unmodified. That is a lower bound for a modified disc, whose own width is solved for only while the
disc could still win. Discs that differ only in the pin radius share their volume at a given width, and their bearings'
load. They form a *group*, and most are ruled out together.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.design import bearings, cycloid, modification, openings
from rvselect.mechanics.design.conditions import Conditions
from rvselect.mechanics.design.cycloid_stage import governing_stress, modification_of, width_factor, width_per_radius
from rvselect.mechanics.design.grid import (
    BLOCK,
    SLACK,
    Grid,
    Index,
    Real,
    Span,
    on_grid,
    span_sizes,
    spread,
    steps_within,
)
from rvselect.mechanics.design.matching import Bounds
from rvselect.mechanics.design.strength import disc_volume
from rvselect.mechanics.records import FULL, Array

# What a tooth set must get past to have a disc, in order. The first that it cannot is its obstacle.
DISC_OBSTACLES = (
    "cycloid_proportions",
    "cycloid_modification",
    "cycloid_undercut",
    "cycloid_contact",
    "crank_hole",
    "carrier_post",
    "crank_bearing_life",
)
PAIRS_AT_ONCE = 1_000_000
"""How many pairs of a crank circle and a disc are compared in one go."""
SOLVED_AT_ONCE = BLOCK // modification.NODES // 2
SOME_NODES = slice(0, 48, 4)
"""The few nodes that serve for a quick lower bound on a modified disc's width."""


def disc_steps(z5: int, rp: Array, bounds: Bounds, grid: Grid) -> tuple[Span, Span, Span]:
    """Returns the spans of eccentricity, pin radius and width that the bounds allow on each pin circle, in steps."""
    half_pitch = rp * math.sin(math.pi / z5)
    return (
        steps_within(bounds.k1_min * rp / z5, bounds.k1_max * rp / z5, grid.eccentricity_mm),
        steps_within(half_pitch / bounds.k2_max, half_pitch / bounds.k2_min, grid.pin_radius_mm),
        steps_within(bounds.disc_width_min * rp, bounds.disc_width_max * rp, grid.width_mm),
    )


def disc_counts(z5: int, circles: Index, bounds: Bounds, grid: Grid) -> Array:
    """Returns how many pairs of eccentricity and pin radius there are on each pin circle, given in grid steps."""
    e, r, _ = disc_steps(z5, on_grid(circles, grid.pin_circle_radius_mm), bounds, grid)
    return span_sizes(*e).astype(float) * span_sizes(*r)


class DiscTable:
    """Every disc for z5 pins, on a run of pin circles, that may be strong enough at some allowed width.

    Pin circles and widths are in grid steps. `steps` is a disc's least width once it is `solved`, and until then a
    lower bound; it is infinite if no allowed width will do.
    """

    def __init__(self, z5: int, circles: Index, conditions: Conditions, bounds: Bounds, grid: Grid) -> None:
        self.z5 = z5
        self.conditions = conditions
        self.bounds = bounds
        self.grid = grid
        self.first_circle = int(circles[0])
        # For each pin circle, the place in DISC_OBSTACLES of the furthest that any of its discs gets.
        self.obstacle = np.zeros(circles.size, dtype=int)
        parts = max(1, round(disc_counts(z5, circles, bounds, grid).sum() / BLOCK))
        columns = np.hstack([self._strong_discs(some) for some in np.array_split(circles, parts)])
        self.circle, self.rp, self.r, self.e, self.steps, self.widest, self.stress, self.phi = columns
        self.solved = np.full(self.rp.size, not conditions.modified)
        # Each group of discs runs from its start to just before its end, thinnest pin first.
        self.starts = np.flatnonzero(np.diff([self.rp, self.e], prepend=0).any(axis=0))
        self.ends = np.append(self.starts[1:], self.rp.size)
        self.volume_per_step = np.asarray(disc_volume(z5, self.rp, self.e, grid.width_mm))
        if conditions.modified:
            for at in range(0, self.starts.size, SOLVED_AT_ONCE):
                self._raise_bounds(self.starts[at : at + SOLVED_AT_ONCE], self.ends[at : at + SOLVED_AT_ONCE])

    def least(self, a0: Array, first: Index, last: Index, cranks: int) -> Iterator[tuple[Array, Index]]:
        """Yields the least disc for each crank circle, a block of circles at a time.

        The crank circles `a0` rise, and each comes with the `first` and `last` pin circle that suit it. A block has a
        row of Rp, r, e, B and the bearings' life for each circle, and then the circles' obstacles. Where there is no
        disc, the row is NaN and the obstacle is a place in `DISC_OBSTACLES`.

        Of equal volumes, it is the disc with the longest bearing life, and then the lowest unmodified stress.
        """
        size = max(1, PAIRS_AT_ONCE // max(self.rp.size, 1))
        for at in range(0, a0.size, size):
            yield self._least(a0[at : at + size], first[at : at + size], last[at : at + size], cranks)

    def _least(self, a0: Array, first: Index, last: Index, cranks: int) -> tuple[Array, Index]:
        """Returns one block of `least`."""
        found = np.full((a0.size, 5), np.nan)
        obstacles = np.zeros(a0.size, dtype=np.int64)
        groups = np.arange(*np.searchsorted(self.circle[self.starts], [first.min(), last.max() + 1]))
        if groups.size:
            row, disc, steps = self._contenders(a0, first, last, cranks, groups)
            width = on_grid(steps, self.grid.width_mm)
            life = self._life(disc, a0[row], cranks, width)
            order = np.lexsort((self.stress[disc], -life, row))
            best = order[np.diff(row[order], prepend=-1) > 0]
            found[row[best]] = np.array([self.rp[disc], self.r[disc], self.e[disc], width, life]).T[best]
        for index in np.flatnonzero(np.isnan(found[:, 0])):
            obstacles[index] = self._obstacle(a0[index], first[index], last[index], cranks)
        return found, obstacles

    def _contenders(
        self, a0: Array, first: Index, last: Index, cranks: int, groups: Index
    ) -> tuple[Index, Index, Array]:
        """Returns the discs that tie for each crank circle's least volume: the circle's row, the disc and its width."""
        thinnest = self.starts[groups]
        rows = np.arange(a0.size)
        discs = slice(thinnest[0], self.ends[groups[-1]])
        # A group's thinnest pin leaves the most room for the bearings, so no disc of it can be narrower than this.
        within = (self.circle[thinnest] >= first[:, None]) & (self.circle[thinnest] <= last[:, None])
        for_bearings = np.where(within, self._steps_for_bearings(thinnest, a0[:, None], cranks), np.inf)

        for_pins = np.minimum.reduceat(self.steps[discs], thinnest - discs.start)
        bounds = self._volume(thinnest, np.maximum(for_bearings, for_pins))
        to_beat = np.full(a0.size, np.finfo(float).max)

        def try_groups(row: Index, group: Index, only_likeliest: bool) -> tuple[Index, Index, Array, Array]:
            """Sizes the discs of each group for the crank circle in its row, and lowers `to_beat` where they beat it.

            It returns the row, place, width and volume of each disc. A modified disc is solved only if it could beat
            `to_beat` or, with `only_likeliest`, if its lower bound is the least of its row.
            """
            pair, disc = spread(self.starts[group], self.ends[group] - 1)
            row = row[pair]
            for_bearings = self._steps_for_bearings(disc, a0[row], cranks)
            if self.conditions.modified:
                for_bearings[~self._post_fits(disc, a0[row], cranks)] = np.inf
                bound = self._volume(disc, np.maximum(self.steps[disc], for_bearings))
                cap = to_beat.copy()
                if only_likeliest:
                    np.minimum.at(cap, row, bound)
                self._solve(np.unique(disc[(bound <= cap[row]) & ~self.solved[disc]]))
            steps = np.where(self.solved[disc], np.maximum(self.steps[disc], for_bearings), np.inf)
            volume = self._volume(disc, steps)
            np.minimum.at(to_beat, row, volume)
            return row, disc, steps, volume

        # The likeliest group sets a volume to beat, which rules most other groups out.
        likeliest = bounds.argmin(axis=1)
        possible = np.isfinite(bounds[rows, likeliest])
        try_groups(rows[possible], groups[likeliest[possible]], only_likeliest=True)
        row, column = np.nonzero(bounds <= to_beat[:, None])
        row, disc, steps, volume = try_groups(row, groups[column], only_likeliest=False)
        tied = volume == to_beat[row]
        return row[tied], disc[tied], steps[tied]

    def _solve(self, discs: Index) -> None:
        """Widens modified discs by B ← B·(σH/σHP)², rounded up, until they hold or are too wide."""
        for at in range(0, discs.size, SOLVED_AT_ONCE):
            some = discs[at : at + SOLVED_AT_ONCE]
            pins, force = self._pins(some)
            while some.size:
                steps = self.steps[some]
                factor = width_factor(self.z5, pins, force, on_grid(steps, self.grid.width_mm), self.conditions)
                wider = np.where(factor <= FULL, steps, np.ceil(steps * factor))
                self.steps[some] = np.where(wider > self.widest[some], np.inf, wider)
                self.solved[some] = (factor <= FULL) | (wider > self.widest[some])
                go_on = ~self.solved[some]
                some = some[go_on]
                force = force[go_on]
                pins = pins.take(go_on)

    def _raise_bounds(self, starts: Index, ends: Index) -> None:
        """Raises the lower bounds on the widths of these groups' modified discs, without solving each disc.

        The discs of a group share their pin forces, so those are found once for each group, at its least width and on a
        few nodes.
        """
        discs = slice(starts[0], ends[-1])
        group = np.repeat(np.arange(starts.size), ends - starts)
        pins, force = self._pins(starts, SOME_NODES)
        step = self.grid.width_mm
        curvature = (pins.radius[:, :-1].T - self.r[starts]) / self.r[starts] ** 2
        radius = self.r[discs] + self.r[discs] ** 2 * curvature.take(group, axis=1)
        steps = self.steps[discs]
        for _ in range(2):
            least = np.minimum.reduceat(steps, starts - starts[0]) * step
            needed = width_per_radius(self.z5, pins, force, least, self.conditions)[:, :-1].T
            width = (needed.take(group, axis=1) / radius).max(axis=0)
            steps = np.maximum(steps, np.ceil(width / step - SLACK))
        self.solved[discs] = steps > self.widest[discs]
        self.steps[discs] = np.where(self.solved[discs], np.inf, steps)

    def _pins(self, discs: Index, nodes: slice = modification.ALL) -> tuple[modification.Contacts, Array]:
        """Returns the pin contacts of these discs, and the largest pin force that each would have unmodified."""
        z5 = self.z5
        rp = self.rp[discs]
        e = self.e[discs]
        k1 = e * z5 / rp
        equidistant, shift = modification_of(z5, rp, e, self.conditions)
        pins = modification.contacts(z5, rp, self.r[discs], k1, self.phi[discs], equidistant, shift, nodes)
        return pins, np.asarray(cycloid.max_pin_force(self.conditions.disc_torque_nm, z5, rp, k1))

    def _volume(self, discs: Index, steps: Array) -> Array:
        """Returns the volume index of these discs at these widths, which are in grid steps."""
        return np.asarray(self.volume_per_step[discs] * steps)

    def _hole(self, discs: Index, a0: Real, cranks: int) -> Array:
        """Returns the radius of the largest crank hole in each disc."""
        wall = self.conditions.limits.disc_wall
        return np.asarray(bearings.hole_radius(self.rp[discs], self.r[discs], self.e[discs], a0, cranks, wall))

    def _hole_fits(self, discs: Index, a0: Real, cranks: int) -> NDArray[np.bool_]:
        """Returns which discs have room for the crank holes."""
        return self._hole(discs, a0, cranks) * FULL >= bearings.least_hole_radius(self.e[discs])

    def _post_fits(self, discs: Index, a0: Real, cranks: int) -> NDArray[np.bool_]:
        """Returns which discs have room for the carrier's posts."""
        wall = self.conditions.limits.disc_wall * self.rp[discs]
        window = openings.window_radius(self._hole(discs, a0, cranks), a0, cranks, wall)
        return np.asarray(openings.post_radius(window, self.e[discs]) * FULL >= wall)

    def _life(self, discs: Index, a0: Real, cranks: int, width: Real) -> Array:
        """Returns the life of each disc's crank bearings in hours, at this width in mm."""
        conditions = self.conditions
        e = self.e[discs]
        load = bearings.bearing_load(conditions.disc_torque_nm, self.z5, e, e * self.z5 / self.rp[discs], a0, cranks)
        rating = conditions.crank_bearing_rating_n or bearings.dynamic_rating(self._hole(discs, a0, cranks), width)
        return np.asarray(bearings.life_hours(rating, load.equivalent, self.z5 * conditions.output_speed_rpm))

    def _steps_for_bearings(self, discs: Index, a0: Real, cranks: int) -> Array:
        """Returns the least width at which the bearings fit and last, in steps; infinite if there is none."""
        fits = self._hole_fits(discs, a0, cranks)
        steps: Real = 0
        required = self.conditions.required_life_h
        if required:
            lacking = required / self._life(discs, a0, cranks, self.grid.width_mm)
            if self.conditions.crank_bearing_rating_n:
                fits &= lacking <= FULL
            else:
                steps = np.ceil(lacking ** (1 / (bearings.WIDTH_EXPONENT * bearings.LIFE_EXPONENT)))
                fits &= steps <= self.widest[discs]
        return np.where(fits, steps, np.inf)

    def _obstacle(self, a0: float, first: int, last: int, cranks: int) -> int:
        """Returns the place in `DISC_OBSTACLES` of what stops the disc that gets furthest on this crank circle."""
        discs = np.arange(*np.searchsorted(self.circle, [first, last + 1]))
        holed = discs[self._hole_fits(discs, a0, cranks)]
        posted = holed[self._post_fits(holed, a0, cranks)] if self.conditions.modified else holed
        for name, left in (("crank_bearing_life", posted), ("carrier_post", holed), ("crank_hole", discs)):
            if self._any_strong(left):
                return DISC_OBSTACLES.index(name)
        return int(self.obstacle[first - self.first_circle : last - self.first_circle + 1].max())

    def _any_strong(self, discs: Index) -> bool:
        """Returns whether any of these discs holds at an allowed width, solving the likeliest first."""
        while not (self.solved[discs] & np.isfinite(self.steps[discs])).any():
            unsolved = discs[~self.solved[discs]]
            if not unsolved.size:
                return False
            likeliest_first = np.argsort(self.steps[unsolved] / self.widest[unsolved])
            self._solve(unsolved[likeliest_first[:200]])
        return True

    def _strong_discs(self, circles: Index) -> Array:
        """Returns the discs on these pin circles that may be strong enough, and notes each circle's obstacle.

        There is a column for each disc. The rows are its pin circle, Rp, r, e, its least and most width, and the
        unmodified stress at a width of 1 mm with its angle.
        """
        z5 = self.z5
        grid = self.grid
        conditions = self.conditions
        radii = on_grid(circles, grid.pin_circle_radius_mm)
        e_span, r_span, (narrowest, widest) = disc_steps(z5, radii, self.bounds, grid)
        circle, e_steps = spread(*e_span)
        pair, r_steps = spread(r_span[0][circle], r_span[1][circle])
        circle = circle[pair]
        rp = radii[circle]
        r = on_grid(r_steps, grid.pin_radius_mm)
        e = on_grid(e_steps[pair], grid.eccentricity_mm)
        k1 = e * z5 / rp
        phi = cycloid.worst_angle(z5, rp, r, k1)
        stress = np.asarray(cycloid.contact_stress(phi, conditions.disc_torque_nm, z5, rp, r, k1, 1))
        needed = (conditions.modification_factor * stress / governing_stress(z5, conditions)) ** 2
        steps = np.maximum(np.ceil(needed / grid.width_mm), narrowest[circle])

        equidistant, shift = modification_of(z5, rp, e, conditions)
        generating, undercut = modification.undercut_margin(z5, rp, r, e, equidistant, shift)
        has_a_width = (narrowest <= widest)[circle]
        turns = modification.is_feasible(z5, rp, r, e, equidistant, shift)
        keeps_a_wall = conditions.clearance(rp) < conditions.limits.disc_wall * rp
        free_of_undercut = ~np.isnan(stress) & (generating < undercut)
        keep = np.ones(rp.size, dtype=bool)
        # These are the first three of DISC_OBSTACLES.
        for passed, passes in enumerate((has_a_width, turns & keeps_a_wall, free_of_undercut), start=1):
            keep &= passes
            self.obstacle[circles[circle[keep]] - self.first_circle] = passed
        keep &= steps <= widest[circle]
        if not conditions.modified:
            # A larger pin leaves less room for the crank holes, so it is worth keeping only if it lowers the stress.
            keep[1:] &= (pair[1:] != pair[:-1]) | (stress[1:] < stress[:-1])
        return np.array([circles[circle], rp, r, e, steps, widest[circle], stress, phi])[:, keep]
