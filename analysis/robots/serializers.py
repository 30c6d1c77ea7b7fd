"""A request for several axes: the selection's fields for all, `axes` for each alone, and the `robot`."""

import math
from collections.abc import Mapping
from functools import cache
from itertools import pairwise
from typing import Any, cast

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from analysis.robots.records import AxesRequest, CounterbalanceRow, MoveRequest, RobotRequest
from analysis.robots.templates import TemplateSerializer
from analysis.selection.duty_serializers import ADVANCED
from analysis.selection.records import RequestData
from analysis.selection.serializers import SelectionSerializer
from rvselect.api.fields import Number, StrictSerializer, Whole
from rvselect.api.uploads import as_object
from rvselect.mechanics.robot.model import inertia_tensor, is_physical

MOST_AXES = 128
MOST_MOVES = 500
MOST_CANDIDATES = 200
MOST_TABLE_ROWS = 100
DUTY_FIELDS = ("segments", "mechanism", "mix")
FITTING_FIELDS = ("flange_offset_mm", "counterbalance", "stage", "friction_nm", "viscous_friction_nm_per_rpm")

_NOT_OF_SELECTION = ("model", *FITTING_FIELDS)
_LIFE_FIELDS = ("required_life_h", "service_life")
_NUMBER = {"type": "number"}
_BY_JOINT = [{"type": "array", "items": _NUMBER}, {"type": "object", "additionalProperties": _NUMBER}]


class Numbers(serializers.ListField):
    """A short list of numbers, of one of the given lengths."""

    def __init__(self, *, unit: str = "", lengths: tuple[int, ...] = (3,), **kwargs: Any) -> None:
        self.unit = unit
        self.lengths = lengths
        child = Number(unit=unit, min_value=-1e6, max_value=1e6)
        super().__init__(child=child, required=False, min_length=min(lengths), max_length=max(lengths), **kwargs)

    def to_internal_value(self, data: Any) -> list[Any]:
        if not isinstance(data, list) or len(data) not in self.lengths:
            raise serializers.ValidationError(f"Must be a list of {' or '.join(map(str, self.lengths))} numbers.")
        return super().to_internal_value(data)


def _each(data: list[Any] | dict[str, Any], field: serializers.Field) -> Any:
    """Validates each item of a list or an object, and reports a fault under the item's index or name."""
    valid: dict[Any, Any] = {}
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        try:
            valid[key] = field.run_validation(value)
        except serializers.ValidationError as error:
            fault: Any = {key[:200] if isinstance(key, str) else key: error.detail}
            raise serializers.ValidationError(fault) from None
    return valid if isinstance(data, dict) else list(valid.values())


@extend_schema_field({"oneOf": _BY_JOINT})
class PoseField(serializers.Field):
    """Degrees, or mm for a joint that slides: a list in joint order, or an object by joint name."""

    unit = "°"
    _number = Number(min_value=-1e7, max_value=1e7)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, list | dict) or len(data) > MOST_AXES:
            raise serializers.ValidationError(
                "Must be a list with a number for each joint, or an object by joint name."
            )
        return _each(data, self._number)

    def to_representation(self, value: Any) -> Any:
        return value


@extend_schema_field({"oneOf": [_NUMBER, *_BY_JOINT]})
class PerJointField(serializers.Field):
    """One number for all joints, a list in joint order, or an object by joint name."""

    def __init__(self, *, unit: str, min_value: float, max_value: float, **kwargs: Any) -> None:
        self.unit = unit
        self.number = Number(unit=unit, min_value=min_value, max_value=max_value)
        super().__init__(required=False, **kwargs)

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, list | dict):
            return self.number.run_validation(data)
        if len(data) > MOST_AXES:
            raise serializers.ValidationError(f"At most {MOST_AXES} joints may be given.")
        return _each(data, self.number)

    def to_representation(self, value: Any) -> Any:
        return value


class _Range(Numbers):
    def to_internal_value(self, data: Any) -> list[Any]:
        low, high = super().to_internal_value(data)
        if low >= high:
            raise serializers.ValidationError("This range is empty. Its first end must be below its second.")
        return [low, high]


@extend_schema_field({"type": "object", "additionalProperties": {"type": "array", "items": _NUMBER}})
class RangesField(serializers.Field):
    """By joint name, its lowest and highest position in degrees, or in mm if it slides."""

    unit = "°"
    _range = _Range(lengths=(2,))

    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, dict) or len(data) > MOST_AXES:
            raise serializers.ValidationError("Must be an object with a list of two numbers by joint name.")
        return _each(data, self._range)

    def to_representation(self, value: Any) -> Any:
        return value


class EnvelopeSerializer(StrictSerializer):
    """All that the robot may be asked to do, as its data sheet gives it."""

    ramp_s = PerJointField(
        label="Ramp time",
        unit="s",
        min_value=1e-3,
        max_value=1e3,
        help_text="From rest to the top speed. 0.5 s, if not given.",
    )
    speed_deg_s = PerJointField(
        label="Top speed",
        unit="°/s",
        min_value=1e-3,
        max_value=1e5,
        help_text="In mm/s for a joint that slides, which one number for all leaves out. The URDF's, if not given.",
    )
    range_deg = RangesField(
        label="Range", required=False, help_text="In mm for a joint that slides. The URDF's, if not given."
    )
    moving_share = Number(
        label="Share of the time in motion",
        min_value=1e-3,
        max_value=1,
        required=False,
        help_text="For the life. 0.5, if not given.",
    )


class CarriedSerializer(StrictSerializer):
    link = serializers.CharField(
        label="Link",
        max_length=200,
        required=False,
        help_text="The URDF's link in whose frame it is given. The robot's flange, if not given.",
    )
    mass_kg = Number(label="Mass", unit="kg", min_value=0, max_value=1e6)
    centre_mm = Numbers(label="Centre of mass", unit="mm", help_text="x, y and z. At the link's origin, if not given.")
    inertia_kgm2 = Numbers(
        label="Inertia",
        unit="kg·m²",
        lengths=(3, 6),
        help_text="About its own centre: xx, yy and zz, and optionally xy, xz and yz. A point mass, if not given.",
    )

    def validate_inertia_kgm2(self, terms: list[float]) -> list[float]:
        if any(terms) and not is_physical(inertia_tensor(terms), slack=math.inf):
            raise serializers.ValidationError("No principal moment of inertia may be negative.")
        return terms


class JointMoveSerializer(StrictSerializer):
    to_deg = PoseField(label="To", help_text="In mm for a joint that slides. A joint that is not named stays put.")
    time_s = Number(label="Time", unit="s", min_value=1e-3, max_value=1e6)
    ramp_s = Number(
        label="Ramp",
        unit="s",
        min_value=1e-4,
        max_value=1e6,
        required=False,
        help_text="To reach top speed, and again to stop. A third of the time, if not given.",
    )
    dwell_s = Number(label="Dwell", unit="s", min_value=0, max_value=1e7, required=False, help_text="After the move.")
    loaded = serializers.BooleanField(label="With payload", default=True)

    def validate(self, move: MoveRequest) -> MoveRequest:
        if 2 * move.get("ramp_s", 0) > move["time_s"]:
            raise serializers.ValidationError({"ramp_s": "Two ramps must fit into the move's time."})
        return move


class RobotSerializer(StrictSerializer):
    """With no moves and no log, the robot is sized over its whole range."""

    template = TemplateSerializer(label="Template", required=False, help_text="In place of a URDF.")
    mass_kg = Number(
        label="Total mass",
        unit="kg",
        min_value=1e-3,
        max_value=1e6,
        required=False,
        help_text="From the data sheet. The links' masses are then estimated, in place of any in the URDF.",
    )
    tool = CarriedSerializer(label="Tool", required=False, help_text="Always carried.")
    payload = CarriedSerializer(label="Payload", required=False, help_text="Carried on loaded moves and their dwell.")
    envelope = EnvelopeSerializer(
        label="Whole range",
        required=False,
        help_text="Sizes each axis for its worst pose, speed and ramp. Moves or a log then give only the life.",
    )
    start_deg = PoseField(label="Start", required=False, help_text="In mm for a joint that slides. Zero, if not given.")
    moves = JointMoveSerializer(  # type: ignore[call-arg]
        many=True, label="Moves", required=False, allow_empty=False, max_length=MOST_MOVES
    )
    gravity = Numbers(
        label="Direction of gravity", help_text="In the frame of the URDF's root link: 0, 0, −1 on a floor."
    )
    stop_time_s = Number(
        label="Emergency stopping time",
        unit="s",
        min_value=1e-4,
        max_value=1e3,
        required=False,
        help_text="Every joint brakes to rest in this time, from each point of the motion.",
    )
    stop_count = Whole(label="Expected stops", required=False, help_text="Over the whole life. One, if not given.")
    add_reducer_masses = serializers.BooleanField(
        label="Add the reducers' masses", required=False, help_text="For a URDF whose links do not include them."
    )
    smoothing_s = Number(
        label="Smoothing window",
        unit="s",
        positive=True,
        max_value=10,
        required=False,
        help_text="For a log of positions. Chosen from its noise, if not given.",
        style=ADVANCED,
    )

    def validate_gravity(self, direction: list[float]) -> list[float]:
        if max(map(abs, direction)) < 1e-9:
            raise serializers.ValidationError("Must be a direction, so not all zero.")
        return direction

    def validate(self, robot: RobotRequest) -> RobotRequest:
        for given, needed in (("start_deg", "moves"), ("stop_count", "stop_time_s")):
            if given in robot and needed not in robot:
                raise serializers.ValidationError({needed: f"Needed, since `{given}` is given."})
        if "mass_kg" in robot and robot.get("template", {}).get("link_masses_kg"):
            raise serializers.ValidationError({"mass_kg": "Give this or `robot.template.link_masses_kg`, not both."})
        return robot


class CounterbalanceSerializer(StrictSerializer):
    angle_deg = Number(label="Angle", unit="°", min_value=-1e7, max_value=1e7)
    torque_nm = Number(label="Torque", unit="N·m", help_text="On the joint; positive towards greater angles.")


class StageSerializer(StrictSerializer):
    ratio = Number(label="Ratio", min_value=0.01, max_value=1000, help_text="The reducer's turns for one of the joint.")
    efficiency = Number(label="Efficiency", min_value=0.01, max_value=1)


class SharedSerializer(SelectionSerializer):
    """The fields of a selection, without its duty."""

    limit = Whole(label="Candidates listed", min_value=1, max_value=MOST_CANDIDATES, default=10, style=ADVANCED)

    def get_fields(self) -> dict[str, serializers.Field]:
        return {name: field for name, field in super().get_fields().items() if name not in DUTY_FIELDS}

    def refuse_unknown(self, data: Mapping[str, Any]) -> None:
        if typed := [name for name in DUTY_FIELDS if name in data]:
            raise serializers.ValidationError({typed[0]: ["Here the duty comes from the log or the robot's motion."]})
        if misplaced := [name for name in FITTING_FIELDS if name in data and name not in self.fields]:
            raise serializers.ValidationError({misplaced[0]: ["This holds for one axis. Give it under axes."]})
        super().refuse_unknown(data)


class AxisSerializer(SharedSerializer):
    """Each field replaces the request's for this axis, and null removes it. `trace` adds to the request's."""

    model = serializers.CharField(
        label="Fixed unit", max_length=200, required=False, help_text="Rates this reducer, and chooses no other."
    )
    flange_offset_mm = Number(
        label="Flange offset",
        unit="mm",
        min_value=-1e5,
        max_value=1e5,
        required=False,
        help_text="From the joint's origin to the reducer's output flange, along the joint's axis.",
    )
    counterbalance = CounterbalanceSerializer(  # type: ignore[call-arg]
        many=True, label="Counterbalance", required=False, min_length=2, max_length=MOST_TABLE_ROWS
    )
    stage = StageSerializer(label="Stage after the reducer", required=False, help_text="A belt or a pair of gears.")
    friction_nm = Number(label="Friction", unit="N·m", min_value=0, required=False, help_text="Outside the reducer.")
    viscous_friction_nm_per_rpm = Number(
        label="Viscous friction", unit="N·m/rpm", min_value=0, max_value=1e6, required=False, style=ADVANCED
    )

    def validate_counterbalance(self, rows: list[CounterbalanceRow]) -> list[CounterbalanceRow]:
        rows = sorted(rows, key=lambda row: row["angle_deg"])
        if any(later["angle_deg"] - earlier["angle_deg"] < 1e-9 for earlier, later in pairwise(rows)):
            raise serializers.ValidationError("Each angle may be given once.")
        return rows


@extend_schema_field(serializers.DictField(child=AxisSerializer()))
class AxesField(serializers.Field):
    def to_internal_value(self, data: Any) -> dict[str, Any]:
        """Checks only the shape. Each axis is validated later, with the request's own fields at hand."""
        if not isinstance(data, dict) or len(data) > MOST_AXES or not all(isinstance(v, dict) for v in data.values()):
            raise serializers.ValidationError(f"Must be an object of up to {MOST_AXES} axes by name, each an object.")
        return data

    def to_representation(self, value: Any) -> Any:
        return value


class AxesSerializer(SharedSerializer):
    """The selection's fields hold for every axis. A robot ranks by mass, unless `rank_by` says otherwise."""

    robot = RobotSerializer(label="Robot", required=False, help_text="With a URDF or a template.")
    axes = AxesField(label="Axes", required=False, help_text="By an axis's name, the fields that hold for it alone.")

    def to_internal_value(self, data: Any) -> dict[str, Any]:
        request = super().to_internal_value(data)
        for name, own in request.get("axes", {}).items():
            try:
                request["axes"] = request["axes"] | {name: _own_fields(own, data.get("trace", {}))}
            except serializers.ValidationError as error:
                raise serializers.ValidationError({"axes": {name[:200]: error.detail}}) from None
        return request


class RobotHeadroomSerializer(AxesSerializer):
    model = serializers.CharField(label="Model", max_length=200)
    axis = serializers.CharField(label="Axis", max_length=200, help_text="The joint's name in the URDF.")


def _own_fields(own: dict[str, Any], trace: dict[str, Any]) -> dict[str, Any]:
    """Validates an axis's fields, and returns only those given, so that no default hides a field of the request's."""
    serializer = _serializer(AxisSerializer)
    serializer.refuse_unknown(own)
    given = {name: value for name, value in own.items() if value is not None}
    if isinstance(given.get("trace"), dict):
        given["trace"] = trace | given["trace"]
    valid = serializer.run_validation(given)
    return {name: valid.get(name) for name in own}


def validate_axes(data: Any, is_robot: bool, kind: type[AxesSerializer] = AxesSerializer) -> AxesRequest:
    """Returns the request with its defaults filled in, which is itself a valid request."""
    defaults = {"rank_by": "mass"} if is_robot else {}
    return _serializer(kind).run_validation(defaults | as_object(data))


def axis_fields(request: AxesRequest, name: str) -> RequestData:
    """Returns one axis's share of a validated request, as a selection request with no duty."""
    own = request.get("axes", {}).get(name, {})
    replaced = {"robot", "axes", *own}
    if any(own.get(field) for field in _LIFE_FIELDS):
        replaced.update(_LIFE_FIELDS)
    merged = {field: value for field, value in request.items() if field not in replaced}
    merged |= {field: value for field, value in own.items() if value is not None and field not in _NOT_OF_SELECTION}
    fields = cast(RequestData, merged)
    if own.get("model"):
        ratio = fields.get("filters", {}).get("ratio")
        fields["filters"] = {"models": [own["model"]]}
        fields.pop("offset", None)
        if ratio:
            fields["filters"]["ratio"] = ratio
    return fields


@cache
def _serializer(kind: type[SharedSerializer]) -> SharedSerializer:
    """Returns the one instance of a serializer. It has no state, and is costly to build."""
    return kind()
