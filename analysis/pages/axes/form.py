"""The form of a request for several axes. Its columns and groups follow the robot's joints, or the log's axes."""

from collections.abc import Collection, Iterator, Mapping
from copy import deepcopy
from typing import Any, cast

from django.http import QueryDict
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from analysis.pages.axes.joints import Json, by_joint, cell_of, group_of, put_table, table_serializer, take_table
from analysis.pages.form_parts import Group, make_part
from analysis.pages.selection.conditions import ConditionsForm, catalog_choices
from analysis.robots.records import UrdfDescription
from analysis.robots.serializers import FITTING_FIELDS, AxesSerializer, AxisSerializer
from analysis.selection.trace_serializer import ROBOT_FIELDS
from rvselect.api.errors import field_errors
from rvselect.api.fields import Number
from rvselect.errors import InputError
from rvselect.urdf.templates import TEMPLATES

MOST_OWN = 24
"""The most axes that get fields of their own."""
USUAL_RAMP_S = 0.5
CARRIED = ("tool", "payload")
MOVE_FIELDS = ("start_deg", "moves")
SOURCES = {"urdf": "A URDF"} | {kind: template.label for kind, template in TEMPLATES.items()}
MOTIONS = {"range": "Anything in its range", "moves": "My moves", "log": "My log"}


class AxesForm(ConditionsForm):
    """The form for every axis of a log. Only the axes in `own` get fields of their own."""

    def __init__(self, own: Collection[str], initial: Json | None = None, posted: QueryDict | None = None) -> None:
        if len(own) > MOST_OWN:
            raise InputError(f"On this page, at most {MOST_OWN} axes have fields of their own. The API takes more.")
        self.own = list(own)
        shown = {name: deepcopy(value) for name, value in (initial or {}).items() if name != "offset"}
        for group, inherited in _inherited_by_axes(shown):
            _remove(group, *(name for name, value in inherited.items() if group.get(name) == value))
        super().__init__(self.serializer(), shown, posted, self.choices())

    @property
    def data(self) -> Json:
        """The request, not yet validated. What is blank for one axis takes the value that holds for all of them."""
        data = super().data
        for group, inherited in _inherited_by_axes(data):
            group.update(inherited | group)
        return data

    def group(self, *path: str) -> Group:
        """Returns the group of parts at a path."""
        part: Any = self.root
        for name in path:
            part = part.fields[name]
        return cast(Group, part)

    def choices(self) -> dict[str, Any]:
        """Returns the options of the drop-downs, by path."""
        shared = dict(catalog_choices())
        return shared | {f"axes.{name}.{path}": options for name in self.own for path, options in shared.items()}

    def serializer(self) -> serializers.Serializer:
        """Returns the request's serializer, cut down to the fields that this form shows."""
        serializer = self.serializer_without(FITTING_FIELDS)
        fields: Any = serializer.fields
        del fields["robot"]
        for name in ROBOT_FIELDS:
            del fields["trace"].fields[name]
        return serializer

    def serializer_without(self, hidden_on_axes: Collection[str]) -> serializers.Serializer:
        serializer = AxesSerializer()
        axes = {name: _axis_serializer(name, hidden_on_axes) for name in self.own}
        serializer.fields["axes"] = group_of(axes, "Axes")
        return serializer


class RobotForm(AxesForm):
    """The form for a robot, which comes from one of `SOURCES` and moves by one of `MOTIONS`.

    What was typed for another source or motion stays on the page, and is left out of `data`.
    """

    def __init__(
        self,
        robot: UrdfDescription,
        source: str,
        has_log: bool,
        own: Collection[str],
        initial: Json | None = None,
        posted: QueryDict | None = None,
    ) -> None:
        self.robot = robot
        self.source = source
        self.has_log = has_log
        self.template = TEMPLATES.get(source)
        self.table_name = f"{source}_joints"
        if posted is None:
            given = (initial or {}).get("robot", {})
            self.motion = "log" if has_log else "moves" if "moves" in given else "range"
            self.over_whole_range = self.motion == "range" or "envelope" in given
        else:
            chosen = str(posted.get("motion"))
            self.motion = chosen if chosen in MOTIONS else "log" if has_log else "range"
            self.over_whole_range = "whole-range" in posted
        super().__init__(own, self._as_shown(initial or {}), posted)
        self.set_aside = self._not_shown(posted or QueryDict())

    @property
    def table(self) -> Group:
        return self.group(self.table_name)

    @property
    def typed_data(self) -> Json:
        """All that is typed for this source, whichever motion is chosen. The generic moves on offer are left out."""
        data = super().data
        robot = data.setdefault("robot", {})
        if self.template:
            robot["template"] = {"kind": self.source} | robot.get("template", {})
        put_table(data, data.pop(self.table_name, {}), self.robot["joints"])
        if self._has_generic_moves(robot):
            _remove(robot, *MOVE_FIELDS)
        return data

    @property
    def data(self) -> Json:
        """The request for the chosen source and motion, not yet validated."""
        data = self.typed_data
        robot = data["robot"]
        for name in robot.keys() & CARRIED:
            robot[name].setdefault("link", self.robot["tool_link"])
        if self.motion != "log":
            _remove(data, "trace")
            _remove(robot, "smoothing_s")
        if self.motion != "moves":
            _remove(robot, *MOVE_FIELDS)
        if self.motion == "log" or "moves" in robot:
            _remove(robot["envelope"], "moving_share")
            if not self.over_whole_range:
                del robot["envelope"]
        if (
            "link_masses_kg" in robot.get("template", {})
            and self.group("robot").fields["mass_kg"].inputs[0].from_example
        ):
            del robot["mass_kg"]
        return data

    @property
    def offers_generic_moves(self) -> bool:
        return self._has_generic_moves(super().data.get("robot", {}))

    def add_errors(self, error: InputError | ValidationError) -> None:
        """Puts each fault at its field. One that concerns a joint goes to its cell in the table of joints."""
        parts = self.parts_by_path()
        for fault in field_errors(error):
            cell = f"{self.table_name}.{cell_of(fault['field'])}"
            field = cell if cell in parts else fault["field"]
            message = fault["message"]
            if fault.get("needs_mass"):
                field = "robot.mass_kg"
                message = "Needed, since the links have no masses that can be used."
            super().add_errors(InputError(message, field, remedies=fault.get("remedies", ())))

    def choices(self) -> dict[str, Any]:
        links = [(link["name"], link["name"]) for link in self.robot["links"] if link["moves"]]
        return super().choices() | {f"robot.{name}.link": links for name in CARRIED}

    def serializer(self) -> serializers.Serializer:
        serializer = self.serializer_without(["trace"])
        fields: Any = serializer.fields
        fields["rank_by"].default = "mass"
        fields["min_frequency_hz"].help_text = "With each axis's largest load inertia."
        fields[
            "load_inertia_kgm2"
        ].help_text = "The robot gives each axis its own. This counts only where it is larger."
        fields[self.table_name] = table_serializer(self.robot["joints"], bool(self.template))
        if not self.has_log:
            del fields["trace"]

        robot = fields["robot"].fields
        robot["start_deg"] = self._pose("Start", required=False)
        robot["moves"].child.fields["to_deg"] = self._pose("To", required=True)
        for name in CARRIED:
            robot[name].fields["link"].default = self.robot["tool_link"]
        ramp = Number(label="Ramp time", unit="s", default=USUAL_RAMP_S, help_text="From rest to top speed.")
        share = deepcopy(robot["envelope"].fields["moving_share"])
        robot["envelope"] = group_of({"ramp_s": ramp, "moving_share": share}, "Whole range")
        declared = robot["template"].fields
        names = [dimension.name for dimension in self.template.dimensions] if self.template else []
        robot["template"] = group_of({name: deepcopy(declared[name]) for name in names}, "Dimensions")
        return serializer

    def _pose(self, label: str, required: bool) -> serializers.Serializer:
        units = {joint["name"]: "°" if joint["is_axis"] else "mm" for joint in self.robot["joints"]}
        cells = {name: Number(label=name, unit=unit, required=False) for name, unit in units.items()}
        return group_of(cells, label, required)

    def _as_shown(self, request: Json) -> Json:
        """Returns a request in the form's own shape: with the table of joints, and with moves to edit."""
        shown = deepcopy(request)
        robot = shown.setdefault("robot", {})
        shown[self.table_name] = take_table(shown, self.robot["joints"])
        _remove(robot.get("template", {}), "kind")
        robot.update(self._named_moves(robot if "moves" in robot else self.robot["test_cycle"]))
        if not self.has_log:
            _remove(shown, "trace")
        return shown

    def _named_moves(self, motion: Mapping[str, Any]) -> Json:
        """Returns a start and its moves with their poses by joint name, as the columns are."""
        joints = self.robot["joints"]
        named = {"start_deg": by_joint(joints, motion.get("start_deg", {})), "moves": motion["moves"]}
        if isinstance(motion["moves"], list) and all(isinstance(move, dict) for move in motion["moves"]):
            named["moves"] = [move | {"to_deg": by_joint(joints, move.get("to_deg", {}))} for move in motion["moves"]]
        return named

    def _has_generic_moves(self, robot: Json) -> bool:
        """Returns whether the generic moves are as they were offered, and so are not the user's."""
        offered = self._named_moves(self.robot["test_cycle"])
        typed = robot.get("moves")
        if not isinstance(typed, list) or not all(isinstance(move, dict) for move in typed):
            return False
        moves = [{"loaded": True} | move for move in typed]
        return robot.get("start_deg") == offered["start_deg"] and moves == offered["moves"]

    def _not_shown(self, posted: QueryDict) -> dict[str, str]:
        """Returns what was posted for the other sources' dimensions and joints."""
        shown = {part.path for part in self.root.inputs}
        prefixes = ("robot.template.", *(f"{source}_joints." for source in SOURCES if source != self.source))
        fields = {name: name.removeprefix("example:") for name in posted}
        names = [name for name, field in fields.items() if field.startswith(prefixes) and field not in shown]
        return {name: str(posted[name]) for name in names if posted[name]}

    def show_moves(self, motion: Json) -> None:
        """Puts other moves in place of those that the form shows."""
        robot = self.group("robot")
        for name, value in self._named_moves(motion).items():
            part = robot.fields[name]
            robot.fields[name] = make_part(part.field, part.path, {})
            robot.fields[name].show(value)

    def take_texts(self, earlier: "RobotForm", posted: QueryDict) -> None:
        """Shows values as they were typed in the form that this one follows, and brings back what it had set aside."""
        texts = {part.path: part for part in earlier.root.inputs}
        for part in self.root.inputs:
            if part.path in earlier.set_aside:
                part.read(posted, part.path)
            elif part.path in texts and part.takes_numbers and texts[part.path].value() == part.value():
                part.text = texts[part.path].text
        self.set_aside = self._not_shown(posted)
        self.motion = earlier.motion
        self.over_whole_range = earlier.over_whole_range


def _inherited_by_axes(request: Json) -> Iterator[tuple[Json, Json]]:
    """Yields each axis's own filters and own motor, with the values for all axes that they would otherwise replace."""
    motor = request.get("motor") or {}
    inherited = {
        "filters": request.get("filters") or {},
        "motor": {name: motor[name] for name in ("max_inertia_ratio", "brake") if name in motor},
    }
    for own in request.get("axes", {}).values():
        for name, values in inherited.items():
            if own.get(name):
                yield own[name], values


def _axis_serializer(name: str, hidden: Collection[str]) -> serializers.Serializer:
    """Returns one axis's fields with no defaults, since a blank one takes the value that holds for all axes."""
    axis = AxisSerializer(label=f"Axis {name}", required=False)
    for key, field in list(axis.fields.items()):
        if key in hidden or key in ("model", "offset"):
            del axis.fields[key]
        field.default = serializers.empty
        field.required = False
        field.style = {} if key == "flange_offset_mm" else {"advanced": True, "section": "Limits and the rest"}
    return axis


def _remove(fields: Json, *names: str) -> None:
    for name in names:
        fields.pop(name, None)
