"""What the three accuracy kinds share in a request: the reducer, its nominal clearances, and the limits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from typing import Any

from rest_framework.serializers import CharField, Field, ListField

from analysis.kinds.design.geometry import MOST_PINS, GeometrySerializer
from analysis.kinds.design.records import Named, Request
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.errors import InputError
from rvselect.mechanics.accuracy import Limits, Model, Parts, bearing_spring, pin_spring
from rvselect.mechanics.accuracy.batches import effort
from rvselect.mechanics.accuracy.deviations import DIMENSIONS, LARGEST, Part, largest
from rvselect.mechanics.accuracy.quality import PRELOAD_SHARE
from rvselect.mechanics.accuracy.rigidity import DISC_PITCH, CrankFrame
from rvselect.mechanics.design import Limits as DesignLimits
from rvselect.mechanics.design.cycloid import undercut_radius
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.modification import undercut_margin
from rvselect.mechanics.design.openings import openings
from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import to_data
from rvselect.wording.accuracy.labels import DIMENSION_LABELS

ADVANCED = {"advanced": True}
PART_ERRORS = ADVANCED | {"section": "Errors of single parts"}
CRANKS_AND_CARRIER = ADVANCED | {"section": "Cranks and carrier"}
FRAME = tuple(field.name for field in fields(CrankFrame))
NOMINAL = ("bearing_clearance_mm", "carrier_clearance_mm", "equidistant_mm", "shift_mm")
SPRINGS = {"pin_stiffness_n_per_mm": pin_spring, "bearing_stiffness_n_per_mm": bearing_spring}
MOST_EFFORT = 100_000_000
USUAL_WALL = DesignLimits().disc_wall


def size(dimension: str, **kwargs: Any) -> Number:
    """Returns a field for a value of one of `DIMENSIONS`."""
    unit = DIMENSIONS[dimension].unit
    least = 0 if DIMENSIONS[dimension].unsigned else -LARGEST[unit]
    defaults: Request = {"label": DIMENSION_LABELS[dimension], "min_value": least, "max_value": LARGEST[unit]}
    return Number(unit="°" if unit == "deg" else unit, **defaults | kwargs)


def per_part(dimension: str, meaning: str = "", **kwargs: Any) -> Field[Any, Any, Any, Any]:
    """Returns an optional field with a value for each disc, crank or pin that the dimension has one for."""
    if not (per := DIMENSIONS[dimension].per):
        return size(dimension, required=False, help_text=meaning, **kwargs)
    child: Field[Any, Any, Any, Any] = size(dimension)
    if len(per) == 2:
        child = ListField(child=child, max_length=MOST_PINS)
    count = f"One value for each {per[-1]}" + (f", in a row for each {per[0]}." if len(per) == 2 else ".")
    text = f"{meaning} {count}".strip()
    label = DIMENSION_LABELS[dimension]
    return ListField(child=child, label=label, max_length=MOST_PINS, required=False, help_text=text, **kwargs)


def angle_count(**kwargs: Any) -> Whole:
    """Returns the field for the number of crank angles in a turn."""
    return Whole(label="Crank angles per turn", min_value=12, max_value=360, style=ADVANCED, **kwargs)


def seed() -> Whole:
    """Returns the field for the seed of the random draws."""
    text = "The same seed gives the same result."
    return Whole(label="Random seed", max_value=2**53 - 1, default=1, help_text=text, style=ADVANCED)


def _stiffness(label: str) -> Number:
    text = "By default from Palmgren's contact law at the rated torque."
    return Number(
        label=label, unit="N/mm", positive=True, min_value=100, required=False, help_text=text, style=ADVANCED
    )


def _frame(label: str, unit: str, least: float, usual: str) -> Number:
    text = f"By default {usual}."
    return Number(
        label=label, unit=unit, positive=True, min_value=least, required=False, help_text=text, style=CRANKS_AND_CARRIER
    )


def _limit(label: str, unit: str, **kwargs: Any) -> Number:
    return Number(label=label, unit=unit, positive=True, min_value=1e-6, **kwargs)


class AccuracyLimitsSerializer(StrictSerializer):
    """A unit passes within all of these. Above a preload cap it counts as jammed."""

    lost_motion_arcmin = _limit("Lost motion", "arcmin", default=1.0)
    transmission_error_arcmin = _limit("Transmission error", "arcmin", default=1.0)
    preload_share = _limit(
        "Preload cap, as a share",
        "",
        max_value=10,
        default=PRELOAD_SHARE,
        help_text="Of the peak force at rated torque in a unit with no errors; 0.1 is 10 %.",
    )
    preload_n = _limit("Bearing preload cap", "N", required=False, help_text="Replaces the share.", style=ADVANCED)
    pin_interference_mm = _limit(
        "Pin interference cap",
        "mm",
        max_value=1,
        required=False,
        help_text="By default the share of the pins' peak compression.",
        style=ADVANCED,
    )


class ReducerInputSerializer(StrictSerializer):
    geometry = GeometrySerializer(label="Geometry")
    output_torque_nm = Number(
        label="Rated output torque",
        unit="N·m",
        positive=True,
        min_value=0.001,
        max_value=1e7,
        help_text="Lag and transmission error are at this torque, and lost motion at ±3 % of it.",
    )
    bearing_clearance_mm = size(
        "bearing_clearance_mm",
        label="Bearing clearance c",
        default=0.0,
        help_text="In each crank bearing: half of what a bearing catalog calls radial clearance. Negative is preload.",
    )
    equidistant_mm = size(
        "equidistant_mm",
        label="Equidistant modification Δr",
        default=0.0,
        help_text="Taken off the disc's flank all round.",
    )
    shift_mm = size(
        "shift_mm",
        label="Shift modification ΔRp",
        default=0.0,
        help_text="Added to the pin circle radius for which the disc is ground. A negative value opens a gap.",
        style=ADVANCED,
    )
    carrier_clearance_mm = size(
        "carrier_clearance_mm",
        default=0.0,
        help_text="Radial play of each crank in the carrier. It adds to c.",
        style=ADVANCED,
    )
    pin_stiffness_n_per_mm = _stiffness("Pin stiffness")
    bearing_stiffness_n_per_mm = _stiffness("Bearing stiffness")
    crank_diameter_mm = _frame(
        "Crank diameter", "mm", 0.01, "the radius of the largest hole that the disc has room for"
    )
    crank_span_mm = _frame("Crank span", "mm", 0.01, "3.5 disc widths, between the middles of its supports")
    support_stiffness_n_per_mm = _frame("Support stiffness", "N/mm", 100, "that of a crank bearing, at each end")
    post_area_mm2 = _frame("Area of a carrier post", "mm²", 0.01, "the largest that the disc's windows allow")
    disc_wall = Number(
        label="Wall round the disc's openings",
        unit="× Rp",
        min_value=0.01,
        max_value=0.3,
        required=False,
        help_text=f"{USUAL_WALL} by default. It sets the drawing's openings, and so the cranks and the posts.",
        style=CRANKS_AND_CARRIER,
    )
    failed_strength_checks = CharField(
        label="Failed strength checks",
        max_length=1000,
        required=False,
        allow_blank=True,
        help_text="Those of the strength job that this unit comes from. With any, it is not for manufacture.",
        style=ADVANCED,
    )
    limits = AccuracyLimitsSerializer(label="Limits", required=False)

    def get_fields(self) -> dict[str, Any]:
        """Returns the fields with the limits last, so that a form shows a kind's own input before them."""
        found = super().get_fields()
        found["limits"] = found.pop("limits")
        return found


def with_defaults(serializer: type[StrictSerializer], given: Mapping[str, Any] | None) -> Request:
    """Returns a nested object as it was given or, if it was left out, its defaults."""
    return dict(serializer().run_validation({}) if given is None else given)


def resolve_reducer(data: Request) -> Request:
    """Returns a request with every stiffness and limit filled in, as a `ReducerInput` has them."""
    geometry = Geometry(**data["geometry"])
    torque = data["output_torque_nm"]
    _check_pins(geometry)
    for name in NOMINAL:
        check_size(data[name], name, geometry, name)
    check_profile(geometry, data["equidistant_mm"], data["shift_mm"])
    check_preload(data["bearing_clearance_mm"], data["carrier_clearance_mm"], "bearing_clearance_mm")
    _check_cranks(data, geometry)

    resolved = {**data, "estimates": {}}
    for name, estimate in SPRINGS.items():
        spring = estimate(geometry, torque)
        if name not in data:
            resolved[name] = spring.stiffness_n_per_mm
            resolved["estimates"][name] = to_data(spring)
        deflection = spring.force_n / resolved[name]
        if deflection > geometry.eccentricity_mm / 2:
            raise InputError(
                f"A {name.partition('_')[0]} would give by {figure(deflection)} mm, more than half the eccentricity. "
                "Check the torque and the stiffness.",
                name if name in data else "output_torque_nm",
            )
    for name, value in (to_data(model_of(resolved).frame) | _sizes_for_wall(data, geometry)).items():
        if name not in data:
            resolved[name] = value
            resolved["estimates"][name] = {}

    limits = with_defaults(AccuracyLimitsSerializer, data.get("limits"))
    defaults = asdict(Limits.default(model_of(resolved), limits["preload_share"]))
    if not all(map(math.isfinite, defaults.values())):
        raise InputError("The model finds no equilibrium. Check the torque and the stiffnesses.", "output_torque_nm")
    return resolved | {"limits": defaults | limits, "default_limits": [name for name in defaults if name not in limits]}


def _sizes_for_wall(data: Request, geometry: Geometry) -> Request:
    """Returns the crank's diameter and the posts' area that a given wall leaves room for."""
    if "disc_wall" not in data:
        return {}
    room = openings(geometry, data["disc_wall"])
    if room.hole_radius_mm <= 0:
        return {"crank_diameter_mm": None, "post_area_mm2": None}
    return dict(to_data({"crank_diameter_mm": room.hole_radius_mm, "post_area_mm2": room.post_area_mm2}))


def _check_pins(geometry: Geometry) -> None:
    """Refuses pins so thick that they undercut the lobes."""
    most = float(undercut_radius(geometry.z5, geometry.pin_circle_radius_mm, geometry.k1))
    if geometry.pin_radius_mm >= most:
        raise InputError(
            f"Must be less than {figure(most)} mm for this eccentricity, or the pins undercut the lobes and the disc "
            "has no true profile to analyse.",
            "geometry.pin_radius_mm",
        )


def check_profile(geometry: Geometry, equidistant: float, shift: float, path: str = "") -> None:
    """Refuses modifications that undercut the disc."""
    g = geometry
    radius, most = undercut_margin(g.z5, g.pin_circle_radius_mm, g.pin_radius_mm, g.eccentricity_mm, equidistant, shift)
    if radius >= most:
        raise InputError(
            f"With Δr = {figure(equidistant)} mm and ΔRp = {figure(shift)} mm the disc is undercut: r + Δr is "
            f"{figure(float(radius))} mm, and must be less than {figure(float(most))} mm.",
            path or ("equidistant_mm" if equidistant > 0 else "shift_mm"),
        )


def check_preload(bearing_clearance: float, carrier_clearance: float, field: str) -> None:
    """Refuses preload together with clearance in the carrier, which the model does not cover."""
    if round(bearing_clearance, 11) < 0 < carrier_clearance:
        raise InputError(
            f"A bearing clearance of {figure(bearing_clearance)} mm is preload, and the model does not cover preload "
            "together with clearance in the carrier. Leave out `carrier_clearance_mm`, or give the bearing some play.",
            field,
        )


def _check_cranks(data: Request, geometry: Geometry) -> None:
    """Refuses cranks and posts that do not fit the geometry."""
    disc_distance = DISC_PITCH * geometry.disc_width_mm
    if data.get("crank_span_mm", math.inf) <= disc_distance:
        reason = "the distance between the discs, which lie between the supports"
        raise InputError(f"Must be more than {figure(disc_distance)} mm, {reason}.", "crank_span_mm")
    crank_distance = 2 * geometry.a0 * math.sin(math.pi / geometry.cranks)
    if data.get("crank_diameter_mm", 0) >= crank_distance:
        raise InputError(f"Must be less than {figure(crank_distance)} mm, or the cranks overlap.", "crank_diameter_mm")
    disc_area = math.pi * geometry.disc_root_radius_mm**2 / geometry.cranks
    if data.get("post_area_mm2", 0) >= disc_area:
        message = f"Must be less than {figure(disc_area)} mm², or the posts are larger than the disc."
        raise InputError(message, "post_area_mm2")


def check_values(values: Any, dimension: str, per: Sequence[Part], geometry: Geometry, field: str) -> None:
    """Refuses values of a wrong size or count. There must be one for each of the parts in `per`."""
    if not per:
        return check_size(values, dimension, geometry, field)
    count = {"disc": 2, "crank": geometry.cranks, "pin": geometry.z5}[per[0]]
    if len(values) != count:
        item = "list" if per[1:] else "value"
        raise InputError(f"Needs one {item} for each of the {count} {per[0]}s, and has {len(values)}.", field)
    for index, inner in enumerate(values):
        check_values(inner, dimension, per[1:], geometry, f"{field}[{index}]")


def check_size(value: float, dimension: str, geometry: Geometry, field: str) -> None:
    """Refuses a deviation that is too large for the models."""
    if abs(value) > (most := largest(dimension, geometry)):
        unit = DIMENSIONS[dimension].unit
        raise InputError(
            f"{figure(value)} {unit} is too large: for this eccentricity the models hold to {figure(most)} {unit}.",
            field,
        )


def check_effort(solves: int, resolved: Named, field: str, advice: str) -> None:
    """Refuses a run that would take too many solves."""
    most = MOST_EFFORT * 1000 // effort(1000, resolved["geometry"]["z5"])
    if solves > most:
        message = f"The run would take {figure(solves)} solves, and the limit is {figure(most)}. {advice}"
        raise InputError(message, field, solves=solves, limit=most)


def model_of(resolved: Named) -> Model:
    """Returns the elastic model of a resolved input."""
    given = {name: resolved[name] for name in (*SPRINGS, *FRAME) if name in resolved}
    return Model(Geometry(**resolved["geometry"]), resolved["output_torque_nm"], **given)


def nominal_of(resolved: Named) -> Parts:
    """Returns the unit with its nominal clearances and no errors."""
    return Parts.of(resolved["geometry"]["cranks"], **{name: resolved[name] for name in NOMINAL})


def limits_of(resolved: Named) -> Limits:
    """Returns the limits within which a unit passes."""
    return Limits(**{field.name: resolved["limits"][field.name] for field in fields(Limits)})
