"""The request of a `tolerance` job."""

from typing import Any, cast

from rest_framework import serializers

from analysis.jobs.kind import Submission
from analysis.kinds.accuracy import inputs
from analysis.kinds.accuracy.inputs import ADVANCED, PART_ERRORS, size
from analysis.kinds.accuracy.records import (
    ToleranceInput,
)
from analysis.kinds.design.records import Named, Request
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.errors import InputError
from rvselect.mechanics.accuracy import Band, Study
from rvselect.mechanics.accuracy.bands import ORDINARY
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, LARGEST, SINGLE_PARTS, needs_output_turn
from rvselect.mechanics.accuracy.quality import COARSE_PER_TURN
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.notation import figure
from rvselect.wording.accuracy.labels import DIMENSION_LABELS

MOST_SAMPLES = 200_000
ANGLES = 36
ORDINARY_BANDS = {
    name: {"lower": low, "upper": high, "distribution": "uniform"} for name, (low, high) in ORDINARY.items()
}
DISTRIBUTIONS = [("normal", "Normal, the band is ±3σ"), ("uniform", "Uniform")]


def _band_serializer(name: str, dimension: str) -> type[StrictSerializer]:
    """Returns the serializer of a band. There is one for each unit, so that forms and the schema show it."""
    unit = DIMENSIONS[dimension].unit
    fields = {
        "lower": size(dimension, label="Lower deviation"),
        "upper": size(dimension, label="Upper deviation"),
        "distribution": serializers.ChoiceField(DISTRIBUTIONS, label="Distribution", required=False, style=ADVANCED),
        "max_shift": Number(
            label="The centre may move by",
            unit=unit,
            min_value=0,
            max_value=2 * LARGEST[unit],
            required=False,
            help_text="0 holds the band. By default twice its width or the way to zero, and 0 for single parts.",
            style=ADVANCED,
        ),
    }
    return type(name, (StrictSerializer,), fields)


BANDS = {
    "mm": _band_serializer("LengthBandSerializer", "hole_spacing_mm"),
    "arcmin": _band_serializer("AngleBandSerializer", "hole_angle_arcmin"),
}


def _band(dimension: str, **kwargs: Any) -> StrictSerializer:
    return BANDS[DIMENSIONS[dimension].unit](label=DIMENSION_LABELS[dimension], required=False, **kwargs)


class TolerancesSerializer(StrictSerializer):
    """Each band is a deviation from the nominal value. Every crank, disc and pin draws its own."""

    crank_eccentricity_mm = _band("crank_eccentricity_mm")
    hole_spacing_mm = _band("hole_spacing_mm")
    bore_spacing_mm = _band("bore_spacing_mm")
    bearing_clearance_mm = _band("bearing_clearance_mm")
    equidistant_mm = _band("equidistant_mm")
    shift_mm = _band("shift_mm", style=ADVANCED)
    carrier_clearance_mm = _band("carrier_clearance_mm", style=ADVANCED)
    crank_phase_arcmin = _band("crank_phase_arcmin", style=ADVANCED)
    hole_angle_arcmin = _band("hole_angle_arcmin", style=ADVANCED)
    bore_angle_arcmin = _band("bore_angle_arcmin", style=ADVANCED)

    def get_fields(self) -> dict[str, Any]:
        return super().get_fields() | {name: _band(name, style=PART_ERRORS) for name in SINGLE_PARTS}


class ToleranceInputSerializer(inputs.ReducerInputSerializer):
    tolerances = TolerancesSerializer(
        label="Tolerances",
        required=False,
        help_text="Deviations from nominal. Give at least one band.",
        style={"presets": {"Ordinary tolerances": ORDINARY_BANDS}},
    )
    ordinary_tolerances = serializers.BooleanField(
        label="Ordinary tolerances for the single parts that have no band", default=False, style=ADVANCED
    )
    distribution = serializers.ChoiceField(
        DISTRIBUTIONS, label="Distribution", default="normal", help_text="For the bands that name none."
    )
    samples = Whole(label="Units to simulate", min_value=20, max_value=MOST_SAMPLES, default=2000)
    recommend = serializers.BooleanField(label="Recommend where to centre the bands", default=True)
    seed = inputs.seed()
    crank_angles = inputs.angle_count(
        required=False, help_text="36 by default, and 12 with bands for pins, grooves or the sun."
    )


def resolve(data: Request, submission: Submission) -> ToleranceInput:
    """Fills in a request's bands, and refuses those whose ends the model does not cover."""
    bands = (ORDINARY_BANDS if data["ordinary_tolerances"] else {}) | data.get("tolerances", {})
    if not bands:
        raise InputError("Give at least one band, or turn on `ordinary_tolerances`.", "tolerances")
    resolved = {"crank_angles": usual_angles(bands)} | inputs.resolve_reducer(data)
    resolved["tolerances"] = {name: _resolve_band(name, band, data) for name, band in bands.items()}
    resolved["idle"] = {
        "max_shift": [name for name, band in bands.items() if band.get("max_shift") and not data["recommend"]],
        "distribution": data["distribution"] != "normal"
        and all(band.get("distribution", data["distribution"]) != data["distribution"] for band in bands.values()),
    }

    def extreme(name: str, end: str) -> float:
        return float(data[name] + bands.get(name, {}).get(end, 0))

    def path(name: str, end: str) -> str:
        return f"tolerances.{name}.{end}" if name in bands else ""

    bearing = ("bearing_clearance_mm", "lower")
    carrier = ("carrier_clearance_mm", "upper")
    inputs.check_preload(extreme(*bearing), extreme(*carrier), path(*bearing) or path(*carrier))
    flank = ("equidistant_mm", "upper")
    shift = ("shift_mm", "lower")
    inputs.check_profile(Geometry(**data["geometry"]), extreme(*flank), extreme(*shift), path(*flank) or path(*shift))
    advice = "Take fewer samples or crank angles, or leave out the recommendation."
    inputs.check_effort(sum(study_of(resolved).planned_solves()), resolved, "samples", advice)
    return cast(ToleranceInput, resolved)


def usual_angles(bands: Named) -> int:
    """Returns the crank angles per turn for these bands. Those that need a whole output turn get fewer."""
    return COARSE_PER_TURN if needs_output_turn(bands) else ANGLES


def _resolve_band(name: str, band: Request, data: Request) -> Request:
    """Checks one band, and fills in its distribution and how far its centre may move."""
    path = f"tolerances.{name}"
    lower = band["lower"]
    upper = band["upper"]
    nominal = data.get(name, 0.0)
    if upper < lower:
        raise InputError(f"Must not be less than the lower deviation, {figure(lower)}.", f"{path}.upper")
    if DIMENSIONS[name].phase and lower < 0:
        raise InputError(
            "Must not be negative: this is a total reading, and its phase is drawn at random.", f"{path}.lower"
        )
    if DIMENSIONS[name].unsigned and nominal + lower < 0:
        raise InputError(
            f"With a nominal clearance of {figure(nominal)} mm, this leaves less than none. The model does not cover "
            f"preload in the carrier: raise `{name}` or this deviation.",
            f"{path}.lower",
        )
    for end in ("lower", "upper"):
        inputs.check_size(nominal + band[end], name, Geometry(**data["geometry"]), f"{path}.{end}")
    max_shift = round(min(Band(lower, upper).usual_shift(nominal), 2 * LARGEST[DIMENSIONS[name].unit]), 12)
    return {"distribution": data["distribution"], "max_shift": 0.0 if name in SINGLE_PARTS else max_shift, **band}


def study_of(resolved: Named) -> Study:
    """Returns the study that a resolved input describes."""
    # PostgreSQL does not keep the order of an object's keys.
    bands = {name: Band(**resolved["tolerances"][name]) for name in DIMENSIONS if name in resolved["tolerances"]}
    return Study(
        inputs.model_of(resolved),
        inputs.nominal_of(resolved),
        bands,
        inputs.limits_of(resolved),
        samples=resolved["samples"],
        seed=resolved["seed"],
        angles=resolved["crank_angles"],
        recommend=resolved["recommend"],
    )
