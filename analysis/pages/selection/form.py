"""The Select page's form: four ways to give a duty, of which one counts, and the conditions that they share."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from django.http import QueryDict
from rest_framework.fields import empty
from rest_framework.serializers import Serializer

from analysis.pages.form_inputs import Choices, Part
from analysis.pages.form_parts import Group
from analysis.pages.selection.conditions import ConditionsForm, catalog_choices
from analysis.pages.selection.mix import ProductsPart
from analysis.selection.serializers import SelectionSerializer
from analysis.selection.trace_serializer import ROBOT_FIELDS
from rvselect.errors import InputError

WAYS = {"segments": "Segments", "mechanism": "Mechanism", "trace": "File", "mix": "Product mix"}
MOTOR_SIDE = ("motor_ratio", "motor_efficiency")


class SelectForm(ConditionsForm):
    """The Select page's form.

    `way` is the tab whose duty counts. The others keep what was typed in them, and are left out of `data`. `side` says
    where a log was taken: at the `motor` or at the `output`.
    """

    def __init__(
        self, initial: Mapping[str, Any] | None = None, posted: QueryDict | None = None, has_file: bool = False
    ) -> None:
        shown = {name: value for name, value in (initial or {}).items() if name != "offset"}
        super().__init__(select_serializer(), shown, posted, catalog_choices())
        if posted is None:
            self.way = "trace" if has_file else next((way for way in ("mechanism", "mix") if way in shown), "segments")
            self.side = "motor" if "motor_ratio" in shown.get("trace", {}) else "output"
        else:
            self.way = str(posted["way"]) if posted.get("way") in WAYS else "segments"
            self.side = "motor" if posted.get("side") == "motor" else "output"

    def make_root(self, serializer: Serializer, choices: Choices) -> Group:
        root = super().make_root(serializer, choices)
        root.fields["mix"] = ProductsPart(root.fields["mix"])
        return root

    @property
    def trace_parts(self) -> dict[str, Part]:
        """The parts that say how to read the file, by name."""
        trace = self.fields["trace"]
        assert isinstance(trace, Group)
        return trace.fields

    @property
    def unused(self) -> list[str]:
        """The tabs that do not count."""
        return [name for name in WAYS if name != self.way]

    @property
    def conditions(self) -> list[Part]:
        return [part for name, part in self.fields.items() if name not in WAYS]

    @property
    def file_mapping(self) -> dict[str, Any]:
        """How to read the file's columns, wherever they were logged."""
        return {name: value for name, value in self._typed_trace.items() if name not in MOTOR_SIDE}

    @property
    def trace(self) -> dict[str, Any]:
        """The mapping and the side. Raises `InputError` for motor-side data with no ratio."""
        if self.side == "output":
            return self.file_mapping
        if "motor_ratio" not in self._typed_trace:
            raise InputError("Motor-side data needs the ratio from motor to output.", "trace.motor_ratio")
        return self._typed_trace

    @property
    def _typed_trace(self) -> dict[str, Any]:
        trace = self.fields["trace"].value()
        return {} if trace is empty else trace

    @property
    def data(self) -> dict[str, Any]:
        data = {name: value for name, value in super().data.items() if name not in self.unused}
        if self.way == "trace":
            data["trace"] = self.trace
        elif self.way == "mechanism":
            data.setdefault("mechanism", {})
        elif self.way == "mix":
            data.setdefault("mix", [])
        for duty in (data, *data.get("mix", ())):
            if duty.get("mechanism", {}).get("kind") == "inertia":
                duty["mechanism"].pop("bodies", None)  # the page hides them
        return data


@cache
def select_serializer() -> SelectionSerializer:
    """Returns the page's one serializer. Building its fields costs more than the rest of a form."""
    serializer = SelectionSerializer()
    trace: Any = serializer.fields["trace"]
    for name in ROBOT_FIELDS:
        del trace.fields[name]
    return serializer
