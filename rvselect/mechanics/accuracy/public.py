"""The public functions whose results carry words. Nothing else in this package imports `wording`."""

from dataclasses import replace

from rvselect.errors import InputError
from rvselect.mechanics.accuracy import behaviour, four_bar, pairing, tolerance
from rvselect.mechanics.accuracy.batches import Mapper
from rvselect.mechanics.accuracy.deviations import Parts
from rvselect.mechanics.accuracy.loaded import Model
from rvselect.mechanics.accuracy.quality import Limits
from rvselect.mechanics.records import Array
from rvselect.wording.accuracy.checks import worded_check
from rvselect.wording.accuracy.findings import TWO_CRANKS_ONLY
from rvselect.wording.accuracy.labels import DIMENSION_LABELS, SLOPE_LABELS, STAGES


def loaded_behaviour(model: Model, parts: Parts, limits: Limits, angles_deg: Array) -> behaviour.Behaviour:
    """Returns the curves, forces, checks and verdict of the first unit of `parts` under load."""
    unit = behaviour.under_load(model, parts, limits, angles_deg)
    return replace(unit, checks=tuple(worded_check(check, model, unit) for check in unit.checks))


def four_bar_error(model: Model, parts: Parts) -> four_bar.FourBar:
    """Solves the first unit of `parts` as a four-bar linkage, at every degree of a crank turn."""
    if model.geometry.cranks != 2:
        raise InputError(TWO_CRANKS_ONLY, "cranks")
    found = four_bar.over_a_turn(model, parts)
    labelled = tuple(replace(slope, label=SLOPE_LABELS[slope.name]) for slope in found.sensitivities)
    return replace(found, sensitivities=labelled)


def best_pairing(stock: pairing.Stock, mapper: Mapper | None = None) -> pairing.Pairing:
    """Returns which discs to put in which carrier, so that the most units pass."""
    return pairing.best(stock, _with_stage_labels(mapper))


def tolerance_study(study: tolerance.Study, mapper: Mapper | None = None) -> tolerance.Tolerancing:
    """Returns the yield of a study's bands, what each costs, and where to centre them."""
    found = tolerance.run(study, _with_stage_labels(mapper))
    advice = found.recommendation
    if advice:
        moves = tuple(replace(move, label=DIMENSION_LABELS[move.dimension]) for move in advice.bands)
        advice = replace(advice, bands=moves)
    ranked = tuple(replace(one, label=DIMENSION_LABELS[one.dimension]) for one in found.contributions)
    return replace(found, contributions=ranked, recommendation=advice)


def _with_stage_labels(mapper: Mapper | None) -> Mapper | None:
    """Returns a mapper that gives `mapper` each stage's label for the progress bar, in place of its name."""
    if mapper is None:
        return None
    return lambda chunks, start, end, stage: mapper(chunks, start, end, STAGES[stage])
