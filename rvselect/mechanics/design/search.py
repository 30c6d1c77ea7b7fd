"""The search for the least volume: size every matched tooth set at one torque, and compare them."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.mechanics.design import involute
from rvselect.mechanics.design.conditions import Conditions
from rvselect.mechanics.design.disc_sizing import DISC_OBSTACLES, DiscTable, disc_counts
from rvselect.mechanics.design.gear_stage import strong_enough
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.grid import BLOCK, Grid, Index, Span, on_grid, span_sizes, steps_within
from rvselect.mechanics.design.matching import CRANK_COUNTS, Bounds, ToothSets, pin_circle_range, planets_clear
from rvselect.mechanics.design.strength import disc_volume, sun_volume
from rvselect.mechanics.records import Array

Progress = Callable[[float, str], None]
"""Takes the share of the work that is done, and what is being done."""

# What a tooth set must get past to have a design, in order.
OBSTACLES = ("tooth_form", "planet_clearance", "pin_circle", "gear_strength", *DISC_OBSTACLES)
FIRST_DISC_OBSTACLE = OBSTACLES.index(DISC_OBSTACLES[0])
UNBLOCKED = len(OBSTACLES)

# These keep a search within a few minutes and a few hundred megabytes.
MOST_PIN_CIRCLES = 20_000
MOST_DISCS_AT_ONCE = 1_500_000
MOST_CANDIDATES = 1_000_000_000
# Rating one gear width, or one disc's stress, takes about as long as comparing this many discs.
RATING_COST = 5
MOST_MODIFIED_DISCS = 20_000_000


@dataclass(frozen=True, slots=True)
class Sizes:
    """Each tooth set's least design, as columns.

    A set with no design has a NaN volume, and one of `OBSTACLES` in `blocked_by`.

    `cranks` is the search's, and `crank_count` each design's own.
    """

    sets: ToothSets
    cranks: int | None
    crank_count: Index
    gear_width_mm: Array
    pin_circle_radius_mm: Array
    pin_radius_mm: Array
    eccentricity_mm: Array
    disc_width_mm: Array
    crank_bearing_life_h: Array
    volume_cm3: Array
    blocked_by: NDArray[np.object_]

    def geometry(self, index: int) -> Geometry:
        """Returns the geometry of one set's least design."""
        return Geometry(
            z1=self.sets.z1[index].item(),
            z2=self.sets.z2[index].item(),
            z5=self.sets.z5[index].item(),
            module_mm=self.sets.module_mm[index].item(),
            profile_shift=self.sets.profile_shift[index].item(),
            gear_width_mm=self.gear_width_mm[index].item(),
            cranks=self.crank_count[index].item(),
            pin_circle_radius_mm=self.pin_circle_radius_mm[index].item(),
            pin_radius_mm=self.pin_radius_mm[index].item(),
            eccentricity_mm=self.eccentricity_mm[index].item(),
            disc_width_mm=self.disc_width_mm[index].item(),
        )

    def ranking(self) -> Index:
        """Returns the places of all sets: least volume first, then the more efficient, then the longer life.

        Blocked sets come last.
        """
        return np.lexsort((-self.crank_bearing_life_h, -self.sets.efficiency, self.volume_cm3.round(9)))

    def pareto(self) -> list[int]:
        """Returns the places of the designs on the Pareto front, least volume first.

        No other design equals or betters one of them in volume, efficiency and bearing life at once.

        Of designs that are alike in all three, the first stands for them all.
        """
        rest = self.ranking()[: np.count_nonzero(~np.isnan(self.volume_cm3))]
        efficiency = self.sets.efficiency
        life = self.crank_bearing_life_h
        front = []
        while rest.size:
            leader = rest[0]
            front.append(int(leader))
            rest = rest[(efficiency[rest] > efficiency[leader]) | (life[rest] > life[leader])]
        return front

    def obstacles(self) -> dict[str, int]:
        """Returns how many sets each obstacle stopped, in the order in which they are met."""
        counts = Counter(self.blocked_by.tolist())
        return {name: counts[name] for name in OBSTACLES if counts[name]}


@dataclass(frozen=True, slots=True)
class Search:
    """Sizes tooth sets to their least volume, by one set of rules.

    All sets carry the same torque, or the less efficient would win.

    With `cranks` None, each set gets two or three, whichever gives less volume, and two on a tie. `require_timing`
    then allows only a count that divides z1 + z2.
    """

    conditions: Conditions
    cranks: int | None = 2
    bounds: Bounds = field(default_factory=Bounds)
    grid: Grid = field(default_factory=Grid)
    require_timing: bool = False

    def check_size(self, sets: ToothSets) -> int:
        """Returns the number of candidate gear widths and discs, or raises `InputError` if they are too many."""
        first, last = self._pin_circles(sets)
        widths = float(span_sizes(*gear_width_steps(sets, self.bounds, self.grid))[first <= last].sum())
        rated = 0.0
        compared = 0.0
        for z5, members in _by_pins(sets, first <= last):
            low = first[members].min()
            high = last[members].max()
            _refuse_above(MOST_PIN_CIRCLES, high - low + 1, f"pin circles for {z5} pins")
            # How many discs lie on the pin circles before each.
            before = np.cumsum([0, *disc_counts(z5, np.arange(low, high + 1), self.bounds, self.grid)])
            _refuse_above(MOST_DISCS_AT_ONCE, before[-1], f"candidate discs for {z5} pins")
            _, one_of_each = np.unique(sets.crank_circle_radius_mm[members], return_index=True)
            distinct = members[one_of_each]
            rated += before[-1]
            compared += (before[last[distinct] - low + 1] - before[first[distinct] - low]).sum()
        if self.conditions.modified:
            _refuse_above(MOST_MODIFIED_DISCS, rated, "modified discs to rate")
        widths *= len(self._crank_counts)
        compared *= len(self._crank_counts)
        _refuse_above(MOST_CANDIDATES // RATING_COST, widths + rated, "gear widths and discs to rate")
        _refuse_above(MOST_CANDIDATES, widths + compared, "candidates")
        return int(widths + compared)

    def size(self, sets: ToothSets, progress: Progress = lambda fraction, message: None) -> Sizes:
        """Finds each set's least design that passes every check.

        >>> from rvselect.mechanics.design import Target, match_teeth
        >>> load = {"output_torque_nm": 1300, "output_speed_rpm": 15}
        >>> sets = match_teeth(Target(ratio=111, ratio_tolerance=0, modules_mm=[1.25], **load)).sets
        >>> sizes = Search(Conditions(**load)).size(sets)
        >>> sizes.geometry(sizes.pareto()[0]).ratio
        111.0
        """
        first, last = self._pin_circles(sets)
        # These have a row for each number of cranks. `reached` is the place of a set's obstacle in OBSTACLES.
        reached, widths = self._size_gears(sets, first <= last, progress)
        reached, discs = self._size_discs(sets, reached, progress)
        rp, r, e, disc_width, life = np.moveaxis(discs, -1, 0)
        volume = np.asarray(sun_volume(sets.z1, sets.module_mm, widths) + disc_volume(sets.z5, rp, e, disc_width))

        # Each set takes the row with less volume or, if neither has a design, the one that gets further.
        best_row = np.lexsort((-reached, volume.round(9)), axis=0)[0]
        best = (best_row, np.arange(len(sets)))
        return Sizes(
            sets=sets,
            cranks=self.cranks,
            crank_count=np.array(self._crank_counts)[best_row],
            gear_width_mm=widths[best],
            pin_circle_radius_mm=rp[best],
            pin_radius_mm=r[best],
            eccentricity_mm=e[best],
            disc_width_mm=disc_width[best],
            crank_bearing_life_h=life[best],
            volume_cm3=volume[best],
            blocked_by=np.array([*OBSTACLES, None])[reached[best]],
        )

    def _size_gears(self, sets: ToothSets, has_circle: NDArray[np.bool_], progress: Progress) -> tuple[Index, Array]:
        """Returns how far each set gets in `OBSTACLES`, and its least gear width, with a row for each crank count."""
        counts = self._crank_counts
        limits = self.conditions.limits
        reached = np.zeros((len(counts), len(sets)), dtype=np.int64)
        widths = np.full((len(counts), len(sets)), np.nan)
        for row, cranks in enumerate(counts):

            def on_gears(share: float, row: int = row) -> None:
                """Reports the share of this row's gears that is sized, as progress of the whole search."""
                progress(0.3 * (row + share) / len(counts), "Sizing the gears")

            clear = planets_clear(sets.z1, sets.z2, sets.module_mm, sets.profile_shift, cranks, limits)
            clear &= sets.planets_clear
            if self.require_timing and len(counts) > 1:
                clear &= (sets.z1 + sets.z2) % cranks == 0
            sizable = sets.sound_teeth & clear & has_circle
            some = sets.take(sizable)
            widths[row, sizable] = least_gear_widths(some, cranks, self.conditions, self.bounds, self.grid, on_gears)
            stopped = [~sets.sound_teeth, ~clear, ~has_circle, np.isnan(widths[row])]
            reached[row] = np.select(stopped, list(range(len(stopped))), UNBLOCKED)
        return reached, widths

    def _size_discs(self, sets: ToothSets, after_gears: Index, progress: Progress) -> tuple[Index, Array]:
        """Returns how far each set gets in `OBSTACLES`, and its least disc, with a row for each crank count.

        Only sets that are unblocked `after_gears` are tried. A disc is Rp, r, e, B and the bearings' life, or NaN.
        """
        first, last = self._pin_circles(sets)
        reached = after_gears.copy()
        discs = np.full((*reached.shape, 5), np.nan)
        has_gears = after_gears == UNBLOCKED
        done = 0
        total = np.count_nonzero(has_gears)
        for z5, members in _by_pins(sets, np.asarray(has_gears.any(axis=0))):
            circles = np.arange(first[members].min(), last[members].max() + 1)
            table = DiscTable(z5, circles, self.conditions, self.bounds, self.grid)
            for row, cranks in enumerate(self._crank_counts):
                some = members[has_gears[row, members]]
                if not some.size:
                    continue
                # Sets with the same crank circle get the same disc.
                a0, one, alike = np.unique(sets.crank_circle_radius_mm[some], return_index=True, return_inverse=True)
                blocks = []
                for block in table.least(a0, first[some[one]], last[some[one]], cranks):
                    progress(0.3 + 0.7 * done / total, f"Sizing the discs for {z5} pins")
                    blocks.append(block)
                found, obstacles = (np.concatenate(part)[alike] for part in zip(*blocks, strict=True))
                discs[row, some] = found
                reached[row, some] = np.where(np.isnan(found[:, 0]), FIRST_DISC_OBSTACLE + obstacles, UNBLOCKED)
                done += some.size
        return reached, discs

    @property
    def _crank_counts(self) -> tuple[int, ...]:
        """The numbers of cranks that each set is tried with."""
        return (self.cranks,) if self.cranks else CRANK_COUNTS

    def _pin_circles(self, sets: ToothSets) -> tuple[Index, Index]:
        """Returns the first and last pin circle that suit each set, in grid steps."""
        radii = pin_circle_range(sets.crank_circle_radius_mm, self.conditions.output_torque_nm, self.bounds)
        return steps_within(*radii, self.grid.pin_circle_radius_mm)


def _by_pins(sets: ToothSets, chosen: NDArray[np.bool_]) -> Iterator[tuple[int, Index]]:
    """Yields each number of pins among the chosen sets, with the places of the chosen sets that have it."""
    for z5 in np.unique(sets.z5[chosen]).tolist():
        yield z5, np.flatnonzero(chosen & (sets.z5 == z5))


def _refuse_above(limit: int, size: float, what: str) -> None:
    """Raises `InputError` if the search has more than `limit` of `what`."""
    if size > limit:
        raise InputError(
            f"The search is too large: it has {size:,.0f} {what}, and the limit is {limit:,}. Use a coarser grid, "
            "narrower bounds or fewer modules.",
            "grid",
            size=int(size),
            limit=limit,
        )


def gear_width_steps(sets: ToothSets, bounds: Bounds, grid: Grid) -> Span:
    """Returns the span of gear widths that the bounds allow for each set, in grid steps."""
    widest = bounds.gear_width_max * sets.module_mm * sets.z1
    return steps_within(bounds.gear_width_min * sets.module_mm, widest, grid.width_mm)


def least_gear_widths(
    sets: ToothSets, cranks: int, conditions: Conditions, bounds: Bounds, grid: Grid, progress: Callable[[float], None]
) -> Array:
    """Returns the width of each set's narrowest gears that pass, in mm, or NaN if no allowed width does.

    Wider is not always stronger, so the widths are tried in turn from the narrowest. The gears share no free dimension
    with the disc, and so are sized alone.
    """
    first, last = gear_width_steps(sets, bounds, grid)
    widths = np.full(len(sets), np.nan)
    size = BLOCK // 4
    for start in range(0, len(sets), size):
        unsized = np.arange(start, min(start + size, len(sets)))
        tried = 0
        while True:
            unsized = unsized[first[unsized] + tried <= last[unsized]]
            if not unsized.size:
                break
            progress(start / len(sets))
            # Most sets pass at the least width allowed, so the first rounds try few.
            wanted = max(8, tried // 2) if tried else 1
            count = min(BLOCK // unsized.size, wanted)
            steps = first[unsized] + np.arange(tried, tried + count)[:, None]
            candidates = on_grid(steps, grid.width_mm)
            passes = steps <= last[unsized]
            for peak in (False, True):
                left = passes.any(axis=0)
                some = sets.take(unsized[left])
                pair = involute.spur_pair(some.z1, some.z2, some.module_mm, some.profile_shift, -some.profile_shift)
                contact, bending = strong_enough(pair, some.z5, candidates[:, left], cranks, conditions, [peak])
                passes[:, left] &= np.logical_and(contact, bending)
            found = passes.any(axis=0)
            widths[unsized[found]] = candidates[passes.argmax(axis=0)[found], found]
            unsized = unsized[~found]
            tried += count
    return widths
