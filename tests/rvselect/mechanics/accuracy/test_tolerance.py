from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from rvselect.mechanics.accuracy import (
    Band,
    Parts,
    Study,
    assess,
    batches,
    centring,
    crank_angles,
    tolerance,
    tolerance_study,
)
from rvselect.mechanics.accuracy.bands import draw, random_shares
from rvselect.mechanics.accuracy.reference import MODEL
from rvselect.mechanics.accuracy.statistics import paired_gain, wilson
from rvselect.mechanics.records import to_data
from tests.rvselect.mechanics.accuracy.units import LIMITS, PLAY, break_solves, model_with, wide_clearance

BANDS = {"crank_eccentricity_mm": Band(-0.003, 0.001, max_shift=0.006), "hole_spacing_mm": Band(-0.004, 0.002)}
STUDY = Study(MODEL, Parts.of(2, **PLAY), BANDS, LIMITS, samples=30, angles=12)
# With this unit a hole spacing error jams past 2 × (0.002 + cap/kb), and no other limit is near.
TIGHT = Parts.of(2, bearing_clearance_mm=0.002, equidistant_mm=0.001)
JAMS_AT = 2 * (0.002 + LIMITS.preload_n / 4e5)


def study(bands, **changes):
    return tolerance_study(replace(STUDY, bands=bands, **changes))


@pytest.mark.parametrize(
    ("shape", "distribution"),
    [("uniform", stats.uniform(-0.004, 0.006)), ("normal", stats.truncnorm(-3, 3, -1e-3, 1e-3))],
)
def test_an_asymmetric_band_is_drawn_from_its_distribution_for_each_crank_apart(shape, distribution):
    name = "crank_eccentricity_mm"
    drawn = draw(Parts.of(2), {name: Band(-0.004, 0.002, shape)}, {name: random_shares(5, 0, name, 0, 20_000)})
    first, second = drawn.crank_eccentricity_mm.T
    assert stats.kstest(first, distribution.cdf).pvalue > 0.01
    assert -0.004 <= first.min() < first.max() <= 0.002
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.03


@pytest.mark.parametrize(
    ("shape", "expected"), [("uniform", JAMS_AT / 0.012), ("normal", stats.truncnorm(-3, 3, 0.006, 0.002).cdf(JAMS_AT))]
)
def test_the_yield_is_the_share_of_the_band_that_does_not_jam(shape, expected):
    found = study({"hole_spacing_mm": Band(0, 0.012, shape)}, nominal=TIGHT, samples=1500).outcome
    assert found.pass_rate.lower < expected < found.pass_rate.upper
    assert found.pass_rate.upper - found.pass_rate.lower == pytest.approx(2 * 1.96 * 0.5 / 1500**0.5, rel=0.03)
    assert found.passed + found.jammed == found.samples == found.distributions["preload_n"].counts.sum()


@pytest.mark.parametrize(("passed", "samples"), [(0, 20), (1, 20), (53, 400), (2000, 2000)])
def test_the_interval_is_wilsons(passed, samples):
    found = wilson(passed, samples)
    assert (found.lower, found.upper) == pytest.approx(
        tuple(stats.binomtest(passed, samples).proportion_ci(method="wilson"))
    )


def test_the_interval_of_a_gain_covers_the_true_gain_19_times_in_20():
    draws = np.random.default_rng(1).random((2000, 200))
    gains = [paired_gain(units < 0.5, (units > 0.05) & (units < 0.7)) for units in draws]
    assert np.mean([gain.lower <= 0.15 <= gain.upper for gain in gains]) == pytest.approx(0.95, abs=0.015)


def test_contributions_go_with_the_square_of_a_bands_width():
    # Hole and bore spacing act through their difference, which is close to linear this far from zero.
    bands = {"hole_spacing_mm": Band(0.003, 0.0034), "bore_spacing_mm": Band(-0.0004, 0.0004), "shift_mm": Band(0, 0)}
    found = study(bands, samples=200).contributions
    assert [one.dimension for one in found] == ["bore_spacing_mm", "hole_spacing_mm", "shift_mm"]
    assert [one.variance_share["lost_motion_arcmin"] for one in found] == pytest.approx([0.8, 0.2, 0], abs=0.05)


def test_a_band_that_acts_alike_in_both_directions_still_gets_its_share():
    bands = {"hole_spacing_mm": Band(-0.012, 0.012, "uniform"), "equidistant_mm": Band(0, 0.0001)}
    found = study(bands, nominal=TIGHT, samples=200)
    first = found.contributions[0]
    assert first.dimension == "hole_spacing_mm"
    assert first.variance_share["lost_motion_arcmin"] > 0.95
    assert first.gain_if_exact.value == pytest.approx(1 - found.outcome.pass_rate.value)


def test_the_recommendation_centres_a_band_between_its_two_jams():
    advice = study({"hole_spacing_mm": Band(0.002, 0.014, "uniform", 0.02)}, nominal=TIGHT, samples=200).recommendation
    (move,) = advice.bands
    assert move.centre == pytest.approx(0, abs=JAMS_AT - 0.006 + 0.0002)
    assert (move.upper - move.lower, move.at_limit) == (pytest.approx(0.012), False)
    assert advice.confirmed
    assert advice.after.pass_rate.value > 0.97
    assert advice.gain.lower < 1 - (JAMS_AT - 0.002) / 0.012 < advice.gain.upper


def test_play_is_taken_up_only_as_far_as_the_preload_cap_allows():
    limits = replace(LIMITS, lost_motion_arcmin=0.9 + 0.073)  # with the added twist
    advice = study({"hole_spacing_mm": Band(0, 0.0005, max_shift=0.05)}, limits=limits).recommendation
    assert (advice.before.passed, advice.after.passed) == (0, 30)
    assert 0.004 < abs(advice.bands[0].centre) < JAMS_AT


def test_the_gain_is_confirmed_on_units_that_neither_the_search_nor_the_first_sample_saw():
    streams = []

    def mapper(chunks, start, end, message):
        streams.extend(tolerance.STAGES[chunk["stage"]] for chunk in chunks)
        return [tolerance.run_chunk(STUDY, chunk) for chunk in chunks]

    found = tolerance_study(STUDY, mapper)
    assert streams[-1] not in streams[:-1]
    assert found.recommendation.before.distributions["mean_lag_arcmin"].mean != pytest.approx(
        found.outcome.distributions["mean_lag_arcmin"].mean
    )
    assert found.recommendation.bands[0].shift < 0
    # Beyond the plan, only the 3 × 30 units that are judged can be solved again, at five torques in all.
    assert found.solves <= sum(STUDY.planned_solves()) + 3 * 30 * 5 * 360


def test_a_band_stops_at_its_bound_and_a_clearance_at_zero():
    bands = {"equidistant_mm": Band(0, 0.001, max_shift=0.001), "bearing_clearance_mm": Band(0, 0.001, max_shift=1)}
    moves = study(bands, limits=replace(LIMITS, lost_motion_arcmin=0.6, preload_n=1e4)).recommendation.bands
    assert [(move.shift, move.at_limit) for move in moves] == [(-0.001, True), (-0.002, True)]


def test_bands_that_all_pass_stay_where_they_are():
    advice = study({"hole_spacing_mm": Band(-0.001, 0.001, max_shift=0.004)}, nominal=TIGHT).recommendation
    assert (advice.bands[0].shift, advice.confirmed, advice.gain) == (0, False, None)


def test_a_band_with_no_room_to_move_gets_no_recommendation():
    assert study({"hole_spacing_mm": Band(-0.65, 0.65, max_shift=1)}).recommendation is None


@pytest.fixture(scope="module")
def in_small_chunks():
    """The study with a short search, run in small chunks: once in order, and once backwards."""

    def backwards(chunks, start, end, message):
        return [tolerance.run_chunk(STUDY, chunk) for chunk in chunks[::-1]][::-1]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(centring, "ROUNDS", 3)
        patch.setattr(batches, "EFFORT_PER_CHUNK", 2500)
        patch.setattr(batches, "TAPER", 1)
        return tolerance_study(STUDY), tolerance_study(STUDY, backwards)


def test_the_order_in_which_chunks_run_changes_nothing(in_small_chunks):
    in_order, backwards = in_small_chunks
    assert to_data(backwards) == to_data(in_order)


def test_the_size_of_the_chunks_changes_nothing_and_the_seed_does(monkeypatch, in_small_chunks):
    monkeypatch.setattr(centring, "ROUNDS", 3)

    def figures(found):
        advice = found.recommendation
        spread = found.outcome.distributions["lost_motion_arcmin"]
        return [found.outcome.passed, spread.mean, spread.most, advice.bands[0].shift, advice.after.passed]

    whole = figures(tolerance_study(STUDY))
    assert figures(tolerance_study(replace(STUDY, seed=2))) != pytest.approx(whole, abs=1e-3)
    assert figures(in_small_chunks[0]) == pytest.approx(whole, abs=1e-6)


def test_units_that_did_not_converge_stay_in_the_count_and_out_of_the_figures(monkeypatch):
    name = "bearing_clearance_mm"
    band = Band(-0.001, 0.001, "uniform")
    units = draw(TIGHT, {name: band}, {name: random_shares(1, tolerance.MAIN, name, 0, 30)})
    sound = units.bearing_clearance_mm[:, 0] <= 0.0024
    quality = assess(MODEL, units, crank_angles(12))
    assert quality.passes(LIMITS).all()
    assert 0 < sound.sum() < 30

    break_solves(monkeypatch, wide_clearance)
    found = study({name: band}, nominal=TIGHT)
    assert (found.outcome.samples, found.outcome.passed, found.outcome.unconverged) == (30, sound.sum(), (~sound).sum())
    assert found.outcome.pass_rate.value == sound.mean()
    assert found.unconverged_solves >= 12 * (~sound).sum()
    for metric in ("lost_motion_arcmin", "mean_lag_arcmin"):
        assert found.outcome.distributions[metric].mean == pytest.approx(getattr(quality, metric)[sound].mean())


def test_three_cranks_with_no_scatter_give_the_one_unit():
    model = model_with(cranks=3)
    nominal = Parts.of(3, **PLAY)
    found = study({"crank_eccentricity_mm": Band(-0.002, -0.002)}, model=model, nominal=nominal, samples=20)
    unit = assess(model, nominal.plus({"crank_eccentricity_mm": -0.002}), crank_angles(12))
    spread = found.outcome.distributions["lost_motion_arcmin"]
    assert [spread.least, spread.most] == pytest.approx([unit.lost_motion_arcmin[0]] * 2)
    assert np.isnan(found.contributions[0].variance_share["lost_motion_arcmin"])
