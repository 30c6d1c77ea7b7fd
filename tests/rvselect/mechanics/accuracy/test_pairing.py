from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest

from rvselect.mechanics.accuracy import Parts, Stock, assess, batches, best_pairing, crank_angles
from rvselect.mechanics.accuracy.pairing import assign
from rvselect.mechanics.accuracy.reference import MODEL
from tests.rvselect.mechanics.accuracy.by_scipy import transmission_error
from tests.rvselect.mechanics.accuracy.units import LIMITS, PLAY, break_solves, model_with, wide_clearance


def stock_of(discs, carriers, cranks, seed):
    rng = np.random.default_rng(seed)
    return Stock(
        model_with(cranks=cranks),
        Parts.of(cranks, **PLAY),
        {"hole_spacing_mm": rng.normal(0, 0.005, (discs, 1)), "equidistant_mm": rng.normal(0, 0.001, (discs, 1))},
        {
            "bore_spacing_mm": rng.normal(0, 0.005, (carriers, 1)),
            "crank_eccentricity_mm": rng.normal(-0.002, 0.001, (carriers, cranks)),
        },
        LIMITS,
        angles=12,
    )


def passes(stock, disc, carrier):
    """One unit, built and judged by itself."""
    values = {name: table[disc] for name, table in stock.discs.items()}
    values |= {name: table[carrier] for name, table in stock.carriers.items()}
    unit = assess(stock.model, stock.nominal.plus(values), crank_angles(12))[0]
    return (
        unit.lost_motion_arcmin + unit.added_twist_arcmin <= 1
        and unit.transmission_error_arcmin <= 1
        and not unit.jammed(LIMITS)
    )


@pytest.mark.parametrize(
    ("discs", "carriers", "cranks", "seed"), [(6, 6, 2, 1), (6, 6, 3, 2), (4, 6, 2, 3), (6, 4, 2, 4)]
)
def test_pairing_equals_brute_force(discs, carriers, cranks, seed):
    stock = stock_of(discs, carriers, cranks, seed)
    table = np.array([[passes(stock, disc, carrier) for carrier in range(carriers)] for disc in range(discs)])
    wide = table if discs <= carriers else table.T
    units = min(discs, carriers)
    counts = [wide[range(units), order].sum() for order in permutations(range(6), units)]
    assert min(counts) < max(counts)

    found = best_pairing(stock)
    assert found.passed == max(counts) == sum(table[pair.disc, pair.carrier] for pair in found.pairs)
    assert [pair.verdict == "pass" for pair in found.pairs] == [table[pair.disc, pair.carrier] for pair in found.pairs]
    assert len({pair.disc for pair in found.pairs}) == len({pair.carrier for pair in found.pairs}) == units
    assert found.random.mean_passed == pytest.approx(np.mean(counts))
    assert np.average(found.random.passed, weights=found.random.frequency) == pytest.approx(np.mean(counts), abs=0.1)
    assert found.passed_in_listed_order == counts[0]


def test_a_pair_that_fails_between_the_solved_angles_gives_way_to_one_that_passes():
    nominal = Parts.of(2, **PLAY)
    limits = replace(LIMITS, lost_motion_arcmin=2, transmission_error_arcmin=0.0502, preload_n=2000)
    carriers = {"bore_spacing_mm": np.array([[0], [-0.004]]), "crank_eccentricity_mm": np.array([[0, 0.004], [0, 0]])}
    units = [nominal.plus({name: table[row] for name, table in carriers.items()}) for row in (0, 1)]
    coarse, fine = ([transmission_error(MODEL, unit, range(0, 360, step)) for unit in units] for step in (30, 1))
    assert coarse[0] < coarse[1] < fine[1] < limits.transmission_error_arcmin < fine[0]

    stock = Stock(MODEL, nominal, {"hole_spacing_mm": np.zeros((1, 1))}, carriers, limits, angles=12)
    (pair,) = best_pairing(stock).pairs
    assert (pair.carrier, pair.verdict) == (1, "pass")
    (pair,) = best_pairing(replace(stock, carriers={name: table[:1] for name, table in carriers.items()})).pairs
    assert (pair.verdict, pair.transmission_error_arcmin) == ("fail", pytest.approx(fine[0], rel=1e-3))


def test_margin_never_buys_a_failure():
    rng = np.random.default_rng(1)
    for _ in range(100):
        utilisation = rng.choice([0, 0.99, 1, 1.001, 50, np.inf], (5, 5))
        most = max((utilisation[range(5), order] <= 1).sum() for order in permutations(range(5)))
        assert (utilisation[assign(utilisation)] <= 1).sum() == most


def test_among_pairings_that_pass_alike_the_one_with_more_margin_wins():
    assert assign(np.array([[0.9, 0.5], [0.5, 0.9]]))[1].tolist() == [1, 0]


def test_the_size_of_the_chunks_changes_nothing(monkeypatch):
    whole = best_pairing(stock_of(6, 6, 2, seed=1))
    monkeypatch.setattr(batches, "EFFORT_PER_CHUNK", 400)
    split = best_pairing(stock_of(6, 6, 2, seed=1))
    assert [(pair.carrier, pair.verdict) for pair in split.pairs] == [(one.carrier, one.verdict) for one in whole.pairs]


def test_parts_that_measure_the_same_are_solved_once_and_each_used():
    holes = np.array([[0.01], [-0.01], [0.01]])
    bores = np.array([[-0.01], [0.01], [0.01]])
    found = best_pairing(Stock(MODEL, Parts.of(2), {"hole_spacing_mm": holes}, {"bore_spacing_mm": bores}, LIMITS))
    assert (found.passed, found.solves, found.disc_partners.tolist()) == (3, 2 * 2 * 4 * 36 + 2 * 4 * 360, [2, 1, 2])


def test_a_pair_that_did_not_converge_is_counted_and_never_passes(monkeypatch):
    break_solves(monkeypatch, wide_clearance)
    discs = {"bearing_clearance_mm": np.array([[0.001], [0.0025]])}
    carriers = {"bore_spacing_mm": np.zeros((2, 1))}
    found = best_pairing(Stock(MODEL, Parts.of(2), discs, carriers, LIMITS, angles=12))
    assert [pair.verdict for pair in found.pairs] == ["pass", "incomplete"]
    assert (found.units, found.passed, found.unconverged_solves) == (2, 1, 12)
