"""Monte Carlo over tolerance bands: the yield, what each band costs, and where to centre the bands."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypedDict, cast

import numpy as np

from rvselect.mechanics.accuracy import batches, centring
from rvselect.mechanics.accuracy.bands import Band, draw, random_shares
from rvselect.mechanics.accuracy.batches import Chunk, Mapper
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, SINGLE_PARTS, Parts, largest, needs_output_turn
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.positions import Positions, crank_angles
from rvselect.mechanics.accuracy.quality import LOADS, METRICS, Limits, Quality, assess, fine_turn, judge, turn_of
from rvselect.mechanics.accuracy.statistics import Estimate, Production, outcome, paired_gain
from rvselect.mechanics.records import Array

# Independent streams of random numbers.
MAIN, REDRAWN, SEARCH, FRESH = range(4)
STAGES = {"sample": MAIN, "contributions": MAIN, "search": SEARCH, "fresh": FRESH}
"""Each stage of a study, in order, with the stream that it draws from."""
JUDGED = ("sample", "fresh")
"""The stages that give a yield, and so confirm their narrow passes."""
# What confirming the passes of one sample may cost at worst.
MOST_CONFIRMING = 50_000_000
GRID = {"mm": 0.0001, "arcmin": 0.01}
# A spread below these is the solver's rounding, and has no causes to share out.
NOISE = {"lost_motion_arcmin": 1e-5, "transmission_error_arcmin": 1e-5, "preload_n": 0.05, "mean_lag_arcmin": 1e-5}


class Variant(TypedDict, total=False):
    """A change to a study's bands: some moved by `shifts`, one to `redraw` afresh, or one to `hold` exact."""

    shifts: dict[str, float]
    redraw: str
    hold: str


class StudyChunk(TypedDict):
    """A span of a stage's units, to be assessed once in each variant."""

    stage: str
    span: list[int]
    variants: list[Variant]


@dataclass(frozen=True, slots=True)
class Study:
    """A production run to simulate: a nominal unit, its tolerance bands, and the limits that a unit must keep.

    `nominal` is one unit, and `bands` are deviations from it, by the names in `deviations.DIMENSIONS`.
    """

    model: Model
    nominal: Parts
    bands: Mapping[str, Band]
    limits: Limits
    samples: int = 2000
    seed: int = 1
    angles: int = 36
    recommend: bool = True

    @property
    def contribution_samples(self) -> int:
        """The number of units on which each band's contribution is weighed."""
        return min(self.samples, max(200, self.samples // 8))

    @property
    def search_samples(self) -> int:
        """The number of units on which the search tries each set of centres."""
        return min(self.samples, max(128, self.samples // 16))

    @property
    def movable(self) -> list[str]:
        """The names of the bands that the search may move."""
        return [name for name in self.bands if self.recommend and any(_room(self, name))]

    @property
    def output_turn(self) -> bool:
        """Whether the units' crank turns differ, so that a whole output turn must be solved."""
        return needs_output_turn([*self.bands, *self.nominal.given()])

    @property
    def single_parts(self) -> bool:
        """Whether any error of a single part is given, as a band or in the nominal unit."""
        return any(name in SINGLE_PARTS for name in [*self.bands, *self.nominal.given()])

    @property
    def confirmed_samples(self) -> int:
        """The number of units, from the start of a sample, whose doubtful passes are confirmed on a fine turn."""
        each = batches.effort(len(LOADS) * len(fine_turn(self.model, self.output_turn)), self.model.geometry.z5)
        return min(self.samples, MOST_CONFIRMING // each)

    def positions(self, stage: str) -> Positions:
        """Returns the positions at which a stage solves its units.

        Only a yield needs every peak. Stages that compare the same units with one another need fewer positions.
        """
        if stage == "search" and not self.output_turn:
            # Half a turn later two discs that are alike have changed places.
            return Positions.each(crank_angles(24)[: 24 if self.single_parts else 12])
        few = {"search": 1, "contributions": 3} if self.output_turn else {}
        return turn_of(self.model, self.output_turn, few.get(stage, self.angles))

    def solves_each(self, stage: str) -> int:
        """Returns the solves that one unit takes in a stage, unless its pass turns out to be in doubt."""
        solves = len(LOADS) * len(self.positions(stage))
        if self.output_turn and stage in JUDGED:
            # Every pass is checked for a jam on the fine turn.
            solves += len(fine_turn(self.model, output_turn=True))
        return solves

    def planned_solves(self) -> list[int]:
        """Returns about how many solves each of `STAGES` takes, at most."""
        units = dict.fromkeys(STAGES, 0)
        units["sample"] = self.samples
        units["contributions"] = (2 * len(self.bands) + 1) * self.contribution_samples
        if self.movable:
            units["search"] = centring.ROUNDS * centring.most_candidates(len(self.movable)) * self.search_samples
            units["fresh"] = 2 * self.samples
        return [count * self.solves_each(stage) for stage, count in units.items()]


@dataclass(frozen=True, slots=True)
class Contribution:
    """A band's share of each figure's variance, and the yield gained if all its parts were exact.

    That is at the band's centre, or for a runout or pitch at its lower end.
    """

    dimension: str
    variance_share: dict[str, float]
    gain_if_exact: Estimate
    label: str = ""


@dataclass(frozen=True, slots=True)
class BandMove:
    """A band at its recommended centre. `at_limit` means that it has gone as far as it was allowed to."""

    dimension: str
    unit: str
    shift: float
    centre: float
    lower: float
    upper: float
    at_limit: bool
    label: str = ""


@dataclass(frozen=True, slots=True)
class Recommendation:
    """Where to centre the bands, and what that gains.

    `before` and `after` come from samples that the search never saw. They are None if no band moves.
    """

    bands: tuple[BandMove, ...]
    confirmed: bool
    """Whether the whole confidence interval of the gain lies above zero."""
    gain: Estimate | None = None
    before: Production | None = None
    after: Production | None = None


@dataclass(frozen=True, slots=True)
class Tolerancing:
    """The result of a study: its yield, each band's contribution, and the recommended centres.

    `contributions` are ranked by their share of the figure `ranked_by`.

    `typical_unit` has the values of the unit whose transmission error is the median.
    """

    outcome: Production
    contributions: tuple[Contribution, ...]
    contribution_samples: int
    recommendation: Recommendation | None
    solves: int
    unconverged_solves: int
    ranked_by: str
    typical_unit: dict[str, Array]


def run(study: Study, mapper: Mapper | None = None) -> Tolerancing:
    """Runs a study. `mapper` applies `run_chunk` to chunks, and how it shares them out never changes the result.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> bands = {"equidistant_mm": Band(0.001, 0.003)}
    >>> study = Study(MODEL, Parts.of(2), bands, Limits.default(MODEL), samples=20, angles=12)
    >>> run(study).outcome.passed
    20
    """
    work = _StudyRun(study, mapper or batches.in_process(partial(run_chunk, study)))
    sample = work.units("sample", [{}], study.samples)[0]
    ranked_by = "transmission_error_arcmin" if study.single_parts else "lost_motion_arcmin"
    contributions = _contributions(work, ranked_by)
    recommendation = _recommendation(work) if study.movable else None
    median = int(sample.transmission_error_arcmin.argsort()[study.samples // 2])
    typical = draw(study.nominal, study.bands, _shares(study, study.bands, MAIN, median, median + 1))
    return Tolerancing(
        outcome=outcome(sample, study.limits),
        contributions=contributions,
        contribution_samples=study.contribution_samples,
        recommendation=recommendation,
        solves=work.solves,
        unconverged_solves=work.unconverged,
        ranked_by=ranked_by,
        typical_unit={name: table[0] for name, table in typical.given().items()},
    )


def run_chunk(study: Study, chunk: Chunk) -> Chunk:
    """Assesses the units of one `StudyChunk`, and returns their `Quality`, packed, with a row for each variant."""
    work = cast(StudyChunk, chunk)
    first, stop = work["span"]
    stage = work["stage"]
    shares = _shares(study, study.bands, STAGES[stage], first, stop)
    variants = []
    for variant in work["variants"]:
        shifts = variant.get("shifts", {})
        bands = {name: band.shifted(shifts.get(name, 0)) for name, band in study.bands.items()}
        own_shares = dict(shares)
        if "redraw" in variant:
            own_shares |= _shares(study, [variant["redraw"]], REDRAWN, first, stop)
        if "hold" in variant:
            held = variant["hold"]
            own_shares[held] = np.full_like(shares[held], 0 if DIMENSIONS[held].phase else 0.5)
        variants.append(draw(study.nominal, bands, own_shares))

    parts = Parts.joined(variants)
    where = study.positions(stage)
    if stage in JUDGED and first < study.confirmed_samples:
        quality = judge(study.model, parts, study.limits, where)
    else:
        quality = assess(study.model, parts, where)
    return quality.reshaped(len(variants), -1).packed()


def _shares(study: Study, bands: Iterable[str], stream: int, first: int, stop: int) -> dict[str, Array]:
    """Returns the random numbers of units `first` to `stop`, for these bands and their phases."""
    names = [name for band in bands for name in (band, DIMENSIONS[band].phase) if name]
    return {name: random_shares(study.seed, stream, name, first, stop, study.model.geometry.z5) for name in names}


class _StudyRun:
    """Sends a study's work through the mapper, and counts the solves."""

    def __init__(self, study: Study, mapper: Mapper) -> None:
        self.study = study
        self.mapper = mapper
        self.solves = 0
        self.unconverged = 0

    def units(self, stage: str, variants: Sequence[Variant], count: int, part: int = 0, parts: int = 1) -> Quality:
        """Assesses `count` units in each variant, and returns a row for each variant.

        For the progress that is reported, this is number `part` of the stage's `parts` calls.
        """
        study = self.study
        number = list(STAGES).index(stage)
        done = np.cumsum([0, *study.planned_solves()])
        start, end = np.linspace(done[number], done[number + 1], parts + 1)[part : part + 2] / done[-1]
        effort_each = batches.effort(len(variants) * study.solves_each(stage), study.model.geometry.z5)
        spans = batches.spans(count, effort_each)
        chunks = [dict(StudyChunk(stage=stage, span=list(span), variants=list(variants))) for span in spans]
        quality = Quality.gathered(self.mapper(chunks, float(start), float(end), stage))
        self.solves += int(quality.solves.sum())
        self.unconverged += int(quality.unconverged.sum())
        return quality


def _contributions(run: _StudyRun, ranked_by: str) -> tuple[Contribution, ...]:
    """Returns each band's contribution, the largest share of the figure `ranked_by` first.

    The shares are total effects, ½·mean of (f − f with one band drawn afresh)², scaled to sum to 1.

    Unlike a correlation, this sees an error that acts alike in both directions, or only together with another.
    Source: [Jansen1999], model-recalled.
    """
    study = run.study
    names = list(study.bands)
    count = study.contribution_samples
    redrawn = [Variant(redraw=name) for name in names]
    held = [Variant(hold=name) for name in names]
    units = run.units("contributions", [Variant(), *redrawn, *held], count)
    sample = units[0]
    with_redrawn = units[1 : 1 + len(names)]
    with_held = units[1 + len(names) :]

    shares = {}
    for metric in METRICS:
        squares = (getattr(with_redrawn, metric) - getattr(sample, metric)) ** 2 / 2
        effects = np.nansum(squares, axis=1) / np.maximum(np.isfinite(squares).sum(1), 1)
        if effects.sum() > NOISE[metric] ** 2:
            shares[metric] = effects / effects.sum()
        else:
            shares[metric] = np.full(len(names), np.nan)

    found = []
    for row, name in enumerate(names):
        variance_share = {metric: shares[metric][row] for metric in METRICS}
        gain = paired_gain(sample.passes(study.limits), with_held[row].passes(study.limits))
        found.append(Contribution(name, variance_share, gain))
    return tuple(sorted(found, key=lambda one: -np.nan_to_num(one.variance_share[ranked_by])))


def _recommendation(run: _StudyRun) -> Recommendation:
    """Searches for better centres, and measures their gain on fresh samples."""
    study = run.study
    names = run.study.movable
    lowest, highest = np.array([_room(study, name) for name in names]).T
    grid = np.array([GRID[DIMENSIONS[name].unit] for name in names])

    def variant(shifts: Array) -> Variant:
        """Returns the variant in which each movable band has its shift."""
        return Variant(shifts=dict(zip(names, shifts.tolist(), strict=True)))

    def utilisation_at(trials: Array, number: int) -> Array:
        """Returns a row of utilisations for each trial of shifts, in round `number` of the search."""
        variants = [variant(trial) for trial in trials]
        quality = run.units("search", variants, study.search_samples, number, centring.ROUNDS)
        return quality.utilisation(study.limits)

    shifts = centring.best_shifts(utilisation_at, lowest, highest, grid)
    moves = []
    room_left = np.where(shifts < 0, shifts - lowest, highest - shifts)
    stopped = (shifts != 0) & (room_left < 0.999 * grid)
    for name, shift, at_limit in zip(names, shifts.tolist(), stopped.tolist(), strict=True):
        band = study.bands[name].shifted(shift)
        dimension = DIMENSIONS[name]
        centre = round(band.centre, 12)
        moves.append(BandMove(name, dimension.unit, shift, centre, band.lower, band.upper, at_limit))
    if not shifts.any():
        return Recommendation(tuple(moves), confirmed=False)
    fresh = run.units("fresh", [{}, variant(shifts)], study.samples)
    before = fresh[0]
    after = fresh[1]
    gain = paired_gain(before.passes(study.limits), after.passes(study.limits))
    return Recommendation(
        bands=tuple(moves),
        confirmed=gain.lower > 0,
        gain=gain,
        before=outcome(before, study.limits, fresh),
        after=outcome(after, study.limits, fresh),
    )


def _room(study: Study, name: str) -> tuple[float, float]:
    """Returns how far a band may move down, as a negative number, and up.

    It stays within its own `max_shift` and the model's range, and does not go from play to preload.
    """
    lowest_play = study.nominal.bearing_clearance_mm.min() + study.bands.get("bearing_clearance_mm", Band(0, 0)).lower
    preloaded = round(lowest_play, 11) < 0
    if name == "carrier_clearance_mm" and preloaded:
        return 0, 0
    most = largest(name, study.model.geometry)
    stops_at_zero = DIMENSIONS[name].unsigned or (name == "bearing_clearance_mm" and not preloaded)
    least = 0 if stops_at_zero else -most
    band = study.bands[name]
    nominal = getattr(study.nominal, name)
    down = nominal.min() + band.lower - least
    up = most - nominal.max() - band.upper
    return -np.clip(down, 0, band.max_shift), np.clip(up, 0, band.max_shift)
