"""The request of an `error` job."""

from typing import Any, cast

from rest_framework.fields import Field

from analysis.jobs.kind import Submission
from analysis.kinds.accuracy import inputs
from analysis.kinds.accuracy.inputs import ADVANCED, PART_ERRORS, per_part, size
from analysis.kinds.accuracy.records import (
    ErrorInput,
)
from analysis.kinds.design.records import Request
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, PHASES, SINGLE_PARTS, Parts, largest, needs_output_turn
from rvselect.mechanics.accuracy.positions import Positions
from rvselect.mechanics.accuracy.quality import COARSE_PER_TURN, LOADS, fine_turn, turn_of
from rvselect.mechanics.design.geometry import Geometry
from rvselect.wording.accuracy.labels import MEANINGS

SWEEP_RANGE_MM = 0.01
ALWAYS_LISTED = ("crank_eccentricity_mm", "crank_phase_arcmin", "hole_angle_arcmin")


class DeviationsSerializer(StrictSerializer):
    """A unit's deviations, each as actual less nominal."""

    crank_eccentricity_mm = per_part("crank_eccentricity_mm")
    hole_spacing_mm = size("hole_spacing_mm", default=0.0, help_text="In both discs; each hole moves outward by half.")
    bore_spacing_mm = size("bore_spacing_mm", default=0.0, help_text="In the carrier; each bore moves outward by half.")
    crank_phase_arcmin = per_part("crank_phase_arcmin", "How far each crank is ahead.", style=ADVANCED)
    hole_angle_arcmin = per_part("hole_angle_arcmin", "How far each hole is ahead, about the axis.", style=ADVANCED)
    bore_angle_arcmin = per_part("bore_angle_arcmin", "How far each bore is ahead, about the axis.", style=ADVANCED)

    def get_fields(self) -> dict[str, Field[Any, Any, Any, Any]]:
        names = [name for error, dimension in SINGLE_PARTS.items() for name in (error, dimension.phase) if name]
        meanings = MEANINGS | dict.fromkeys(PHASES, "Where the high point is; 0 by default.")
        return super().get_fields() | {name: per_part(name, meanings[name], style=PART_ERRORS) for name in names}


class SweepSerializer(StrictSerializer):
    range_mm = Number(
        label="Sweep range, ±",
        unit="mm",
        positive=True,
        min_value=0.0001,
        max_value=0.1,
        required=False,
        help_text="0.01 by default, and at most 0.1.",
    )
    points = Whole(label="Points in a sweep", min_value=3, max_value=201, default=41)
    surface_points = Whole(label="Points along a surface's side", min_value=3, max_value=41, default=11)


class ErrorInputSerializer(inputs.ReducerInputSerializer):
    deviations = DeviationsSerializer(label="Deviations", required=False)
    sweep = SweepSerializer(label="Sweeps", required=False, style=ADVANCED)
    crank_angles = inputs.angle_count(default=72)


def resolve(data: Request, submission: Submission) -> ErrorInput:
    """Fills in a request's deviations and sweeps, and refuses a run that is too large."""
    geometry = Geometry(**data["geometry"])
    deviations: Request = {name: [0.0] * geometry.cranks for name in ALWAYS_LISTED}
    deviations |= inputs.with_defaults(DeviationsSerializer, data.get("deviations"))
    for name, value in deviations.items():
        inputs.check_values(value, name, DIMENSIONS[name].per, geometry, f"deviations.{name}")
    sweep = inputs.with_defaults(SweepSerializer, data.get("sweep"))
    sweep.setdefault("range_mm", _usual_range(geometry))
    inputs.check_size(sweep["range_mm"], "hole_spacing_mm", geometry, "sweep.range_mm")
    resolved = cast(ErrorInput, inputs.resolve_reducer(data) | {"deviations": deviations, "sweep": sweep})
    # At worst, every unit of the four sweeps and three surfaces passes narrowly.
    units = 4 * sweep["points"] + 3 * sweep["surface_points"] ** 2
    coarse = sweep_positions(resolved)
    each = len(coarse) + len(fine_turn(inputs.model_of(resolved), coarse.turns.any().item()))
    inputs.check_effort(units * len(LOADS) * each, resolved, "sweep", "Take fewer points.")
    return resolved


def unit_of(resolved: ErrorInput) -> Parts:
    """Returns the unit with its deviations."""
    return inputs.nominal_of(resolved).with_values(resolved["deviations"])


def sweep_positions(resolved: ErrorInput) -> Positions:
    """Returns the positions at which each of the hundreds of units in sensitivities and sweeps is solved."""
    whole = needs_output_turn(unit_of(resolved).given())
    return turn_of(inputs.model_of(resolved), whole, COARSE_PER_TURN if whole else resolved["crank_angles"])


def chosen_sweep(resolved: ErrorInput) -> Request:
    """Returns a job's sweep settings, without a range that was filled in for it."""
    sweep = dict(resolved["sweep"])
    if sweep["range_mm"] == _usual_range(Geometry(**resolved["geometry"])):
        del sweep["range_mm"]
    return sweep


def _usual_range(geometry: Geometry) -> float:
    return min(SWEEP_RANGE_MM, largest("hole_spacing_mm", geometry))
