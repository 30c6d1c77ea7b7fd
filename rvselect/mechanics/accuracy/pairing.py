"""Selective assembly: which discs to put in which carrier, so that the most units pass."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypedDict, cast

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.accuracy import batches
from rvselect.mechanics.accuracy.batches import Chunk, Mapper
from rvselect.mechanics.accuracy.deviations import Parts, needs_output_turn
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.positions import Positions, crank_angles, fine_count
from rvselect.mechanics.accuracy.quality import LOADS, Limits, Quality, assess, overrule_failures
from rvselect.mechanics.records import FULL, Array

RANDOM_TRIALS = 2000
MOST_ROUNDS = 5
Measured = Mapping[str, Array]
"""Deviations from the nominal unit, by the names in `deviations.DIMENSIONS`, each with a row per part."""


class PairingChunk(TypedDict, total=False):
    """Pairs of distinct parts to assess, counted disc by disc: a `span`, or some to `confirm` on a fine turn."""

    span: list[int]
    confirm: list[int]


@dataclass(frozen=True, slots=True)
class Stock:
    """The measured discs and carriers that are to be paired, and the reducer that they are for.

    A "disc" is the two discs of one unit, bored together. A carrier comes with its cranks.
    """

    model: Model
    nominal: Parts
    discs: Measured
    carriers: Measured
    limits: Limits
    seed: int = 1
    angles: int = 36

    def planned_solves(self) -> int:
        """Returns the solves that it takes to try every distinct disc in every distinct carrier."""
        discs, _ = _distinct(self.discs)
        carriers, _ = _distinct(self.carriers)
        return len(discs) * len(carriers) * self.solves_each(fine=False)

    def solves_each(self, fine: bool) -> int:
        """Returns the solves that one pair takes, on the fine turn or the coarse one."""
        return len(LOADS) * len(self.positions(fine))

    def positions(self, fine: bool) -> Positions:
        """Returns the positions at which a pair is solved, on the fine turn or the coarse one."""
        z5 = self.model.geometry.z5
        angles = fine_count(z5) if fine else self.angles
        turns_differ = needs_output_turn([*self.nominal.given(), *self.discs, *self.carriers])
        return Positions.each(crank_angles(angles), z5 if turns_differ else 1)


@dataclass(frozen=True, slots=True)
class Pair:
    """A disc in a carrier, with the unit's verdict and figures.

    `disc` and `carrier` are row numbers, from 0. The lost motion is judged with the added twist on top.
    """

    disc: int
    carrier: int
    verdict: str
    jammed: bool
    utilisation: float
    lost_motion_arcmin: float
    transmission_error_arcmin: float
    preload_n: float
    pin_interference_mm: float


@dataclass(frozen=True, slots=True)
class RandomPairing:
    """How many units pass if the parts are paired blindly.

    The mean is exact. The rest comes from `trials` shuffles, `frequency[i]` of which passed `passed[i]` units.
    """

    mean_passed: float
    p5: int
    p95: int
    trials: int
    passed: NDArray[np.intp]
    frequency: NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Pairing:
    """The best pairing of a stock, beside what blind assembly and the listed order would give."""

    units: int
    passed: int
    pairs: tuple[Pair, ...]
    random: RandomPairing
    passed_in_listed_order: int
    disc_partners: NDArray[np.intp]
    """With how many carriers each disc would pass."""
    carrier_partners: NDArray[np.intp]
    solves: int
    unconverged_solves: int


def clearance_gained(hole_oversize_mm: float) -> float:
    """Returns what a hole's oversize in diameter adds to its bearing's clearance c, which is half of it."""
    return hole_oversize_mm / 2


def assign(utilisation: Array) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Returns the rows and columns of the pairing that passes the most units and, then, leaves the most margin.

    It is a linear assignment. A pair that fails costs 1, and every pair also costs u/(1 + u)/(n + 1) for its
    utilisation u. Those terms add up to less than 1, so margin never buys a failure. Source: derived here.

    >>> [rows.tolist() for rows in assign(np.array([[0.1, 1.0], [1.0, 1.01]]))]
    [[0, 1], [1, 0]]
    """
    from scipy.optimize import linear_sum_assignment

    tie_break = (1 - 1 / (1 + utilisation)) / (min(utilisation.shape) + 1)
    rows, columns = linear_sum_assignment((utilisation > FULL) + tie_break)
    return rows, columns


def random_pairing(passes: NDArray[np.bool_], seed: int) -> RandomPairing:
    """Returns what blind assembly gives, from a table of which disc passes in which carrier.

    Every pair is as likely as any other, so the mean is n × the share that pass.

    >>> random_pairing(np.eye(4, dtype=bool), seed=1).mean_passed
    1.0
    """
    wide = passes if passes.shape[0] <= passes.shape[1] else passes.T
    units, choices = wide.shape
    in_order = np.tile(np.arange(choices), (RANDOM_TRIALS, 1))
    picks = np.random.default_rng(seed).permuted(in_order, axis=1)[:, :units]
    counts = wide[np.arange(units), picks].sum(1)
    p5, p95 = np.quantile(counts, [0.05, 0.95], method="inverted_cdf")
    passed, frequency = np.unique(counts, return_counts=True)
    return RandomPairing(float(units * passes.mean()), int(p5), int(p95), RANDOM_TRIALS, passed, frequency)


def best(stock: Stock, mapper: Mapper | None = None) -> Pairing:
    """Assesses every disc in every carrier, and returns the best pairing. Parts that measure the same are solved once.

    A chosen pair that passes is confirmed at every degree. One that fails there takes those figures, and the
    parts are assigned again, for at most `MOST_ROUNDS` rounds.

    >>> from rvselect.mechanics.accuracy.reference import MODEL
    >>> holes, bores = np.array([[0.01], [-0.01]]), np.array([[-0.01], [0.01]])
    >>> stock = Stock(MODEL, Parts.of(2), {"hole_spacing_mm": holes}, {"bore_spacing_mm": bores}, Limits.default(MODEL))
    >>> found = best(stock)
    >>> found.passed, found.passed_in_listed_order, [(pair.disc, pair.carrier) for pair in found.pairs]
    (2, 0, [(0, 1), (1, 0)])
    """
    mapper = mapper or batches.in_process(partial(run_chunk, stock))
    discs, disc_of = _distinct(stock.discs)
    carriers, carrier_of = _distinct(stock.carriers)
    effort_each = batches.effort(stock.solves_each(fine=False), stock.model.geometry.z5)
    spans = batches.spans(len(discs) * len(carriers), effort_each)
    chunks = [dict(PairingChunk(span=list(span))) for span in spans]
    results = mapper(chunks, 0.0, 0.98, "pairs")
    solved = Quality.gathered(results).reshaped(len(discs), len(carriers))

    solves = stock.planned_solves()
    # Indexed by this, a table of the distinct parts becomes one of all parts.
    all_parts = np.ix_(disc_of, carrier_of)
    unconfirmed = solved.passes(stock.limits) & (stock.angles != fine_count(stock.model.geometry.z5))
    for _ in range(MOST_ROUNDS):
        rows, columns = assign(solved.utilisation(stock.limits)[all_parts])
        assigned = disc_of[rows] * len(carriers) + carrier_of[columns]
        pairs = np.intersect1d(assigned, np.flatnonzero(unconfirmed))
        unconfirmed.flat[pairs] = False
        solves += len(pairs) * stock.solves_each(fine=True)
        if not pairs.size or _confirm(stock, solved, pairs, mapper):
            break

    quality = solved[all_parts]
    utilisation = quality.utilisation(stock.limits)
    passes = quality.passes(stock.limits)
    chosen = quality[rows, columns]
    figures = zip(
        rows.tolist(),
        columns.tolist(),
        chosen.verdicts(stock.limits).tolist(),
        chosen.jammed(stock.limits).tolist(),
        utilisation[rows, columns].tolist(),
        chosen.lost_motion_arcmin.tolist(),
        chosen.transmission_error_arcmin.tolist(),
        chosen.preload_n.tolist(),
        chosen.pin_interference_mm.tolist(),
        strict=True,
    )
    return Pairing(
        units=len(rows),
        passed=int(passes[rows, columns].sum()),
        pairs=tuple(Pair(*row) for row in figures),
        random=random_pairing(passes, stock.seed),
        passed_in_listed_order=int(passes.diagonal().sum()),
        disc_partners=passes.sum(1),
        carrier_partners=passes.sum(0),
        solves=solves,
        unconverged_solves=int(solved.unconverged.sum()),
    )


def run_chunk(stock: Stock, chunk: Chunk) -> Chunk:
    """Assesses the pairs of one `PairingChunk`, and returns their `Quality`, packed."""
    work = cast(PairingChunk, chunk)
    discs, _ = _distinct(stock.discs)
    carriers, _ = _distinct(stock.carriers)
    fine = "confirm" in work
    pairs = np.array(work["confirm"]) if fine else np.array(range(*work["span"]))
    disc, carrier = np.divmod(pairs, len(carriers))
    parts = stock.nominal.plus({name: table[discs[disc]] for name, table in stock.discs.items()})
    parts = parts.plus({name: table[carriers[carrier]] for name, table in stock.carriers.items()})
    return assess(stock.model, parts, stock.positions(fine)).packed()


def _confirm(stock: Stock, solved: Quality, pairs: NDArray[np.intp], mapper: Mapper) -> bool:
    """Solves these pairs at every degree, and returns whether they all pass.

    The figures of those that do not replace theirs in `solved`.
    """
    spans = batches.spans(len(pairs), batches.effort(stock.solves_each(fine=True), stock.model.geometry.z5))
    chunks = [dict(PairingChunk(confirm=pairs[first:stop].tolist())) for first, stop in spans]
    fine = Quality.gathered(mapper(chunks, 0.98, 0.98, "confirm"))
    return not overrule_failures(solved, pairs, fine, stock.limits)


def _distinct(measured: Measured) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Returns the row of each different part, and for every part the place of its like among those."""
    table = np.hstack([measured[name].reshape(len(measured[name]), -1) for name in sorted(measured)])
    _, rows, like = np.unique(table, axis=0, return_index=True, return_inverse=True)
    return rows, like.ravel()
