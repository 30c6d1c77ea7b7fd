"""The conditions that go with any duty, on the Select page and a robot's: limits, the application and the motor."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from django.http import QueryDict
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import Serializer

from analysis.handover import LeftBehind
from analysis.pages.form_inputs import Choices, Input, Part
from analysis.pages.form_parts import Fold, Group
from analysis.pages.forms import FillButton, Form
from analysis.selection.serializers import NEEDED_MOTOR_FIELDS, TYPED_MOTOR_FIELDS, FiltersSerializer, MotorSerializer
from analysis.selection.service import current_catalog
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure
from rvselect.mechanics.selection.families import FAMILIES

SECTIONS = {
    "application": ("min_margin", "min_frequency_hz", "load_inertia_kgm2"),
    "load": ("external_load", "max_tilt_arcmin"),
    "bearing": ("bearing_load_factor", "min_static_safety"),
    "stop": ("emergency_stop",),
    "precision": ("max_windup_arcmin", "max_backlash_arcmin", "max_lost_motion_arcmin"),
    "motor": ("motor",),
    "filters": ("filters", "rank_by", "limit"),
}
"""The top-level fields in each part of `selection/conditions.html`."""
SHOWN_ELSEWHERE = {
    "motor.max_inertia_ratio": "application",
    "filters.min_bore_mm": "application",
    "filters.ratio": "motor",
}
"""Nested fields that the page shows in another section than their group's."""


def _application(label: str, margin: str, resonance_hz: int, inertia_ratio: int, bore_mm: int | None) -> FillButton:
    values = {
        "min_margin": margin,
        "min_frequency_hz": resonance_hz,
        "motor.max_inertia_ratio": inertia_ratio,
        "filters.min_bore_mm": bore_mm,
    }
    return FillButton(label, values)


APPLICATIONS = (
    _application("Industrial arm", "15 %", resonance_hz=12, inertia_ratio=10, bore_mm=None),
    _application("Cobot", "10 %", resonance_hz=8, inertia_ratio=15, bore_mm=14),
    _application("Positioner", "20 %", resonance_hz=8, inertia_ratio=10, bore_mm=30),
    _application("Indexing table", "20 %", resonance_hz=15, inertia_ratio=5, bore_mm=None),
)
"""Our own suggestions, from no standard and no maker."""

FIELDS_OF_WAY: dict[str, tuple[str, ...]] = {
    "search": ("search",),
    "model": ("model", "peak_curve"),
    "typed": (*TYPED_MOTOR_FIELDS, "peak_curve"),
}
"""The fields of a motor that only some ways of giving it use."""
_OF_SOME_WAYS = {name for names in FIELDS_OF_WAY.values() for name in names}


class MotorPart(Group):
    """A motor, given in one of three ways or not at all. The other ways keep their texts, but do not count."""

    body = "selection/motor.html"

    def __init__(self, group: Group) -> None:
        vars(self).update(vars(group))
        self.way = "none"
        self.is_for_one_axis = self.path != "motor"
        for name in NEEDED_MOTOR_FIELDS:
            self.fields[name].required = True

    @property
    def counted(self) -> dict[str, Part]:
        if self.way == "none":
            return {name: part for name, part in self.fields.items() if part.path in SHOWN_ELSEWHERE}
        unused = _OF_SOME_WAYS - set(FIELDS_OF_WAY[self.way])
        return {name: part for name, part in self.fields.items() if name not in unused}

    @property
    def ways(self) -> dict[str, str]:
        absent = "As for all axes" if self.is_for_one_axis else "None"
        return {"none": absent, "search": "Find one", "model": "Name one", "typed": "Type its figures"}

    @property
    def figures(self) -> list[Part]:
        return [self.fields[name] for name in TYPED_MOTOR_FIELDS]

    @property
    def shared(self) -> Fold:
        """The fields in sight that hold for any motor."""
        return Fold([part for part in self._of_any_way if not part.advanced])

    @property
    def more(self) -> Fold:
        return Fold([part for part in self._of_any_way if part.advanced])

    @property
    def _of_any_way(self) -> list[Part]:
        parts = [part for name, part in self.fields.items() if name not in _OF_SOME_WAYS]
        return [part for part in parts if part.path not in SHOWN_ELSEWHERE]

    def show(self, value: Any) -> None:
        super().show(value)
        self.way = _way_of(value if isinstance(value, Mapping) else ())

    def read(self, posted: QueryDict, name: str) -> None:
        super().read(posted, name)
        way = posted.get(f"{name}.way")
        if way not in self.ways:
            way = _way_of([key for key, part in self.fields.items() if part.value() is not empty])
        # When an example's motor is left out, its figures are not sent at all.
        is_left_out = way == "typed" and not any(f"{name}.{needed}" in posted for needed in NEEDED_MOTOR_FIELDS)
        self.way = "none" if is_left_out else str(way)

    def value(self) -> Any:
        if self.way == "none":
            return empty
        given = super().value()
        blank_motors: dict[str, dict[str, Any]] = {"search": {"search": {}}, "model": {"model": ""}, "typed": {}}
        return blank_motors[self.way] | ({} if given is empty else given)


def _way_of(names: Collection[str]) -> str:
    """Returns how a motor is given, from the names of the fields that it has."""
    if not set(names) - {"max_inertia_ratio"}:
        return "none"
    return next((way for way in ("search", "model") if way in names), "typed")


class ConditionsForm(Form):
    """A form that holds a selection's conditions, for `selection/conditions.html` to show.

    Every motor in it, at any depth, gets the choice between finding, naming and typing one.
    """

    applications = APPLICATIONS

    def make_root(self, serializer: Serializer, choices: Choices) -> Group:
        root = super().make_root(serializer, choices)
        for group in [part for part in root.walk() if isinstance(part, Group)]:
            motor = group.fields.get("motor")
            if isinstance(motor, Group) and isinstance(motor.field, MotorSerializer):
                group.fields["motor"] = MotorPart(motor)
                _suggest_models(motor)
            if isinstance(group.field, FiltersSerializer):
                group.fields["ratio"].label = "Fixed ratio"  # a log taken at the motor has a "Ratio" too
        return root

    @property
    def sections(self) -> dict[str, Fold]:
        """The parts in each section of the page, which opens if one of them is in use."""
        sections: dict[str, list[Part]] = {section: [] for section in SECTIONS}
        for section, names in SECTIONS.items():
            for part in (self.fields[name] for name in names if name in self.fields):
                for inner in part.counted.values() if isinstance(part, Group) else [part]:
                    sections[SHOWN_ELSEWHERE.get(inner.path, section)].append(inner)
        return {section: Fold(parts) for section, parts in sections.items()}

    @property
    def unused_conditions(self) -> list[LeftBehind]:
        """What is typed and in sight, but has nothing to act on."""
        motor = self.fields["motor"]
        limit = motor.fields.get("max_inertia_ratio") if isinstance(motor, MotorPart) and motor.way == "none" else None
        if limit is None or limit.value() is empty:
            return []
        return [LeftBehind(limit.path, limit.label, "It needs a motor. Choose one under “Motor and ratio”.")]

    def add_errors(self, error: InputError | ValidationError) -> None:
        super().add_errors(error)
        inertia = self.fields.get("load_inertia_kgm2")
        if inertia and inertia.errors and inertia.value() is empty:
            self.offer(FillButton("Go on without the resonance check", {"min_frequency_hz": None}))


def catalog_choices() -> Choices:
    """Returns the drop-downs and tick boxes whose options come from the catalog, by path."""
    catalog = current_catalog()
    return {
        "mechanism.move.returns": [(True, "Yes"), (False, "No")],
        "mix[].mechanism.move.returns": [(True, "Yes"), (False, "No")],
        "motor.input_stage_series": _values_of("series", catalog.rows),
        "motor.search.makers": _values_of("maker", catalog.motor_rows),
        "motor.search.series": _values_of("series", catalog.motor_rows),
        "filters.series": _values_of("series", catalog.rows),
        "filters.makers": _values_of("maker", catalog.rows),
        "filters.families": [(name, family.label) for name, family in FAMILIES.items()],
    }


def _values_of(column: str, rows: Iterable[Mapping[str, Any]]) -> list[tuple[str, str]]:
    names = {row[column] for row in rows if row[column] and not row["retired"]}
    return [(name, name) for name in sorted(names)]


def _suggest_models(motor: Group) -> None:
    """Lets the field for a motor's model offer the catalog's as the user types."""
    model = motor.fields["model"]
    assert isinstance(model, Input)
    model.help = "Type a part of its name, and pick it from the list."
    model.suggestions = [
        (row["model"], f"{row['maker']}, {figure(row['rated_torque_nm'])} N·m rated")
        for row in current_catalog().motor_rows
        if not row["retired"]
    ]
