"""A selection request. Every way in (API, page, command, profile) is validated by these."""

from functools import cache
from itertools import pairwise
from typing import Any, cast

from django.conf import settings
from rest_framework import serializers

from analysis.selection.duty_serializers import ADVANCED, MechanismSerializer, segment_list
from analysis.selection.records import (
    CurvePointData,
    EmergencyStopData,
    ExternalLoadData,
    HeadroomRequestData,
    MixDutyData,
    MotorData,
    RequestData,
)
from analysis.selection.trace_serializer import TraceSerializer
from rvselect.api.fields import Number, Rows, StrictSerializer, Whole
from rvselect.api.uploads import as_object
from rvselect.mechanics.selection.request import DEFAULT_BEARING_LOAD_FACTOR, DEFAULT_STATIC_SAFETY

MOST_CANDIDATES = 1000
MOST_MIX_PARTS = 20
MOST_CURVE_POINTS = 100
SHARE_TOLERANCE = 0.002
"""Thirds typed as 0.333 are taken, and scaled to sum to 1."""
NEEDED_MOTOR_FIELDS = ("max_speed_rpm", "peak_torque_nm", "rated_torque_nm", "inertia_kgm2")
TYPED_MOTOR_FIELDS = (*NEEDED_MOTOR_FIELDS, "rated_speed_rpm", "stall_torque_nm", "brake_torque_nm")
"""The fields of a motor that is typed in. A motor of the catalog has its own."""


def _names(label: str, **kwargs: Any) -> serializers.ListField:
    """Returns an optional list of names."""
    name = serializers.CharField(max_length=200)
    return serializers.ListField(child=name, label=label, required=False, max_length=1000, **kwargs)


def _positive(label: str, unit: str, **kwargs: Any) -> Number:
    """Returns an optional number above zero."""
    return Number(label=label, unit=unit, positive=True, required=False, **kwargs)


def _rows_in(duty: object) -> int:
    """Counts the segments and bodies of a duty that is not yet validated."""
    if not isinstance(duty, dict):
        return 0
    mechanism = duty.get("mechanism")
    bodies = mechanism.get("bodies") if isinstance(mechanism, dict) else None
    return sum(len(rows) for rows in (duty.get("segments"), bodies) if isinstance(rows, list))


class ServiceLifeSerializer(StrictSerializer):
    years = Number(label="Years", positive=True, max_value=100)
    days_per_year = Number(label="Days a year", positive=True, max_value=366)
    hours_per_day = Number(label="Hours a day", positive=True, max_value=24)


class EmergencyStopSerializer(StrictSerializer):
    torque_nm = Number(label="Torque", unit="N·m", positive=True)
    speed_rpm = _positive("Speed", "rpm", max_value=1e6, help_text="When the stop begins.")
    duration_s = _positive("Stopping time", "s", max_value=1e6)
    count = Whole(label="Expected stops", required=False, help_text="Over the whole life. One, if not given.")
    moment_nm = Number(label="Moment", unit="N·m", min_value=0, required=False, help_text="On the main bearing.")

    def validate(self, stop: EmergencyStopData) -> EmergencyStopData:
        needed = {"speed_rpm", "duration_s"}
        missing = sorted(needed - stop.keys())
        if missing and stop.keys() & {*needed, "count"}:
            raise serializers.ValidationError(dict.fromkeys(missing, "Needed to work out how many stops are allowed."))
        return stop


class ExternalLoadSerializer(StrictSerializer):
    radial_n = Number(label="Radial force W1", unit="N", min_value=0, required=False)
    radial_offset_mm = Number(
        label="Its distance l", unit="mm", min_value=-1e6, max_value=1e6, required=False, help_text="Along the axis."
    )
    offset_from = serializers.ChoiceField(
        [("flange", "Output flange"), ("bearing_centre", "Bearing mid-span")], label="Measured from", default="flange"
    )
    axial_n = Number(label="Axial force W2", unit="N", min_value=0, required=False)
    axial_offset_mm = Number(
        label="Its distance l3", unit="mm", min_value=0, max_value=1e6, required=False, help_text="From the axis."
    )
    moment_nm = Number(
        label="Further moment",
        unit="N·m",
        min_value=0,
        required=False,
        help_text="A tilting moment besides those of the two forces.",
    )

    def validate(self, load: ExternalLoadData) -> ExternalLoadData:
        for force, offset in (("radial_n", "radial_offset_mm"), ("axial_n", "axial_offset_mm")):
            if load.get(offset) and force not in load:
                raise serializers.ValidationError({force: "Its distance is given, so give the force too."})
        return load


class MixPartSerializer(StrictSerializer):
    name = serializers.CharField(label="Name", max_length=100, required=False, allow_blank=True)
    time_share = Number(label="Share of the time", positive=True, max_value=1, help_text="The shares sum to 1.")
    segments = segment_list()
    mechanism = MechanismSerializer(label="Mechanism", required=False)
    external_load = ExternalLoadSerializer(
        label="External load", required=False, help_text="Acts during this duty only, beside the request's own."
    )

    def validate(self, part: MixDutyData) -> MixDutyData:
        if ("segments" in part) == ("mechanism" in part):
            raise serializers.ValidationError({"segments": "Give either segments or a mechanism."})
        if part.get("external_load", {}).get("offset_from", "flange") != "flange":
            raise serializers.ValidationError({"external_load": {"offset_from": "In a mix, measure from the flange."}})
        return part


class MotorSearchSerializer(StrictSerializer):
    """Which motors of the catalog are tried. With no field, all are."""

    makers = _names("Motor makers")
    series = _names("Motor series")
    voltage_v = _positive("Supply voltage", "V", max_value=1e6, help_text="Such as 200 or 400.")
    max_flange_mm = _positive("Largest flange", "mm", max_value=1e6)


class CurvePointSerializer(StrictSerializer):
    speed_rpm = Number(label="Speed", unit="rpm", min_value=0, max_value=1e6)
    torque_nm = Number(label="Torque", unit="N·m", min_value=0)


class MotorSerializer(StrictSerializer):
    """One of three: a `model` of the catalog, a `search` of it, or the four figures from top speed to inertia."""

    model = serializers.CharField(label="Motor model", max_length=200, required=False, help_text="Of the catalog.")
    search = MotorSearchSerializer(
        label="Motor search", required=False, help_text="Gives each reducer the lightest motor that passes."
    )
    max_speed_rpm = _positive("Top speed", "rpm", max_value=1e6)
    peak_torque_nm = _positive("Peak torque", "N·m")
    rated_torque_nm = _positive("Rated torque", "N·m")
    inertia_kgm2 = _positive("Inertia", "kg·m²", help_text="Of rotor, brake and input gear.")
    rated_speed_rpm = _positive(
        "Rated speed", "rpm", max_value=1e6, help_text="Above it the motor's torque falls, which is then checked."
    )
    stall_torque_nm = _positive("Stall torque", "N·m", help_text="The rated torque, if not given.", style=ADVANCED)
    brake_torque_nm = _positive("Brake torque", "N·m", style=ADVANCED)
    peak_curve = Rows(
        child=CurvePointSerializer(),
        label="Peak curve",
        required=False,
        min_length=2,
        max_length=MOST_CURVE_POINTS,
        help_text="The maker's most torque at each speed, by rising speed.",
        style=ADVANCED,
    )
    max_inertia_ratio = _positive(
        "Largest inertia ratio", "", help_text="Of the load to the motor. A search takes 10 if not given."
    )
    brake = serializers.ChoiceField(
        [("when_off", "With the power off"), ("at_rest", "In every dwell too")],
        label="Brake holds",
        required=False,
        help_text="The motor has no brake if not given.",
    )
    torque_limited = serializers.BooleanField(
        label="The drive will limit the torque",
        required=False,
        help_text="To the limit that the result gives. A motor that could break its reducer is then no danger.",
    )
    input_stage_ratio = Number(
        label="Input stage ratio",
        min_value=0.01,
        max_value=1000,
        default=1.0,
        help_text="A belt or gear stage before the reducer, such as the centre gear of an RV-C. 1 means none.",
    )
    input_stage_efficiency = Number(
        label="Input stage efficiency", min_value=0.01, max_value=1, default=1.0, style=ADVANCED
    )
    input_stage_series = _names("Input stage only on series", help_text="On every unit, if empty.", style=ADVANCED)
    reducer_efficiency = Number(
        label="Reducer efficiency",
        min_value=0.01,
        max_value=1,
        required=False,
        help_text="Goes before the catalog's.",
        style=ADVANCED,
    )
    reducer_input_inertia_kgm2 = Number(
        label="Reducer input inertia",
        unit="kg·m²",
        min_value=0,
        required=False,
        help_text="Goes before the catalog's.",
        style=ADVANCED,
    )
    output_member = serializers.ChoiceField(
        [("flange", "Flange (housing fixed)"), ("housing", "Housing (flange fixed)")],
        label="Output",
        default="flange",
        style=ADVANCED,
    )

    def validate_peak_curve(self, curve: list[CurvePointData]) -> list[CurvePointData]:
        if any(before["speed_rpm"] >= after["speed_rpm"] for before, after in pairwise(curve)):
            raise serializers.ValidationError("Each speed must be higher than the one before.")
        if not curve[0]["torque_nm"]:
            raise serializers.ValidationError("The curve must start with a torque above zero.")
        return curve

    def validate(self, motor: MotorData) -> MotorData:
        is_of_catalog = "model" in motor or "search" in motor
        faults = _catalog_motor_faults(motor) if is_of_catalog else _typed_motor_faults(motor)
        if faults:
            raise serializers.ValidationError(faults)
        return motor


def _catalog_motor_faults(motor: MotorData) -> dict[str, str]:
    """Returns, by field, what may not be given with a motor that is named or searched for."""
    if "model" in motor and "search" in motor:
        return {"search": "Name a motor or search for one, not both."}
    typed = [name for name in TYPED_MOTOR_FIELDS if name in motor]
    faults = dict.fromkeys(typed, "A motor of the catalog has its own figure. Leave this out, or type the whole motor.")
    if "search" in motor and "peak_curve" in motor:
        faults["peak_curve"] = "A curve belongs to one motor. Name that motor, or leave this out."
    return faults


def _typed_motor_faults(motor: MotorData) -> dict[str, str]:
    """Returns, by field, what is missing from a typed motor or at odds with the rest of it."""
    missing = [name for name in NEEDED_MOTOR_FIELDS if name not in motor]
    if missing:
        return dict.fromkeys(missing, "This field is required, unless the motor is named or searched for.")
    faults = {}
    if motor["rated_torque_nm"] > motor["peak_torque_nm"]:
        faults["rated_torque_nm"] = "Must not exceed the peak torque."
    if motor.get("stall_torque_nm", 0) > motor["peak_torque_nm"]:
        faults["stall_torque_nm"] = "Must not exceed the peak torque."
    if motor.get("rated_speed_rpm", 0) > motor["max_speed_rpm"]:
        faults["rated_speed_rpm"] = "Must not exceed the top speed."
    if "brake_torque_nm" in motor and "brake" not in motor:
        faults["brake"] = "The brake's torque is given, so say when the brake holds."
    return faults


class FiltersSerializer(StrictSerializer):
    models = _names("Models")
    series = _names("Series")
    makers = _names("Makers")
    families = _names("Families")
    ratio = _positive("Ratio", "", max_value=1e6, help_text="Only this ratio of the catalog, within 1 %.")
    min_bore_mm = Number(label="Least bore", unit="mm", min_value=0, required=False)
    max_mass_kg = _positive("Largest mass", "kg")
    max_diameter_mm = _positive("Largest diameter", "mm")


class SelectionSerializer(StrictSerializer):
    """Only the duty is required: `segments`, a `mechanism`, a `mix`, or a file."""

    segments = segment_list()
    mechanism = MechanismSerializer(label="Mechanism", required=False)
    mix = MixPartSerializer(  # type: ignore[call-arg]
        many=True,
        label="Product mix",
        required=False,
        allow_empty=False,
        max_length=MOST_MIX_PARTS,
        help_text="In place of one duty: several, each with its share of the time.",
    )
    trace = TraceSerializer(label="File", required=False)
    required_life_h = _positive(
        "Required life", "h", help_text="In elapsed hours, standstill included. 6000 if not given."
    )
    service_life = ServiceLifeSerializer(
        label="Service life", required=False, help_text="Another way to give the required life."
    )
    min_margin = Number(
        label="Least margin",
        min_value=0,
        max_value=0.5,
        required=False,
        help_text="The share of each life and of each maker's rating to leave unused: 0.1 for 10 %.",
    )
    emergency_stop = EmergencyStopSerializer(label="Emergency stop", required=False)
    external_load = ExternalLoadSerializer(
        label="External load", required=False, help_text="With a mechanism, it adds to the weight."
    )
    bearing_load_factor = Number(
        label="Bearing load factor",
        min_value=1,
        max_value=10,
        default=DEFAULT_BEARING_LOAD_FACTOR,
        help_text="For the output bearing's life: 1 to 1.2 with no shock, 1.2 to 1.5 normally, 1.5 to 3 with shock.",
        style=ADVANCED,
    )
    min_static_safety = Number(
        label="Least static safety",
        min_value=1,
        max_value=100,
        default=DEFAULT_STATIC_SAFETY,
        help_text="Of the output bearing: 1.5 normally, 2 with shock, 3 for the best accuracy.",
        style=ADVANCED,
    )
    max_tilt_arcmin = _positive("Largest tilt", "arcmin")
    max_windup_arcmin = _positive("Largest windup", "arcmin", help_text="Twist at the peak torque.")
    max_backlash_arcmin = _positive("Largest backlash", "arcmin")
    max_lost_motion_arcmin = _positive("Largest lost motion", "arcmin")
    min_frequency_hz = _positive("Lowest resonance", "Hz", help_text="Needs the load's inertia.")
    load_inertia_kgm2 = _positive("Load inertia", "kg·m²", help_text="A mechanism gives its own.")
    motor = MotorSerializer(label="Motor", required=False)
    filters = FiltersSerializer(label="Filters", required=False)
    rank_by = serializers.ChoiceField(
        [
            ("size", "Size"),
            ("rated_torque", "Rated torque"),
            ("mass", "Mass"),
            ("diameter", "Diameter"),
            ("life", "Longest life"),
        ],
        label="Rank by",
        default="size",
        help_text="By size is by rated torque, with any unit over twice as heavy as the lightest put last.",
    )
    limit = Whole(label="Candidates listed", min_value=1, max_value=MOST_CANDIDATES, default=100, style=ADVANCED)
    offset = Whole(label="Candidates skipped", default=0, style=ADVANCED)

    def to_internal_value(self, data: Any) -> Any:
        """Counts a mix's segments and bodies before any is read, so that too many cost nothing."""
        mix = data.get("mix") if isinstance(data, dict) else None
        if isinstance(mix, list) and sum(map(_rows_in, [data, *mix[:MOST_MIX_PARTS]])) > settings.MAX_SEGMENTS:
            fault = f"At most {settings.MAX_SEGMENTS} segments in all. A mechanism's body counts as one."
            raise serializers.ValidationError({"mix": [fault]})
        return super().to_internal_value(data)

    def validate_mix(self, mix: list[MixDutyData]) -> list[MixDutyData]:
        total = sum(part["time_share"] for part in mix)
        if abs(total - 1) > SHARE_TOLERANCE:
            raise serializers.ValidationError(f"The shares of the time must sum to 1, and sum to {total:.6g}.")
        return mix

    def validate(self, request: RequestData) -> RequestData:
        for one, other, fault in (
            ("segments", "mechanism", "Give segments or a mechanism, not both."),
            ("segments", "mix", "A mix holds its own duties. Give it or segments, not both."),
            ("mechanism", "mix", "A mix holds its own duties. Give it or a mechanism, not both."),
            ("required_life_h", "service_life", "Give the required life in hours or in years, not both."),
            ("mechanism", "load_inertia_kgm2", "The mechanism gives the load's inertia. Leave this out."),
        ):
            if one in request and other in request:
                raise serializers.ValidationError({other: fault})
        return request


class HeadroomSerializer(SelectionSerializer):
    """A selection request, and the reducer whose headroom is asked for."""

    model = serializers.CharField(label="Model", max_length=200)
    payload_body = Whole(
        label="Payload body", min_value=1, required=False, help_text="Its number from 1. Each body, if not given."
    )

    def validate(self, request: RequestData) -> RequestData:
        number = cast(HeadroomRequestData, request).get("payload_body", 0)
        bodies = len(request["mechanism"].get("bodies", ())) if "mechanism" in request else 0
        if number and not bodies:
            raise serializers.ValidationError({"payload_body": "This names a body of a mechanism, and there is none."})
        if number > bodies:
            raise serializers.ValidationError({"payload_body": f"The mechanism has only {bodies}."})
        return super().validate(request)


def validate_request(data: object, kind: type[SelectionSerializer] = SelectionSerializer) -> RequestData:
    """Returns the request with its defaults filled in, which is itself a valid request."""
    return _serializer(kind).run_validation(as_object(data))


@cache
def _serializer(kind: type[SelectionSerializer]) -> SelectionSerializer:
    """Returns one serializer for all requests. Building its fields costs more than a selection does."""
    return kind()
