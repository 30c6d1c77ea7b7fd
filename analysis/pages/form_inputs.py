"""What every part of a `Form` shares, and the part that is a single control."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.http import QueryDict
from django.template.loader import render_to_string
from rest_framework import serializers
from rest_framework.fields import Field, empty

from analysis.pages import typed_numbers
from rvselect.api.labels import with_labels
from rvselect.api.parsers import load_json
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure

Choices = Mapping[str, Sequence[tuple[Any, str]]]
NUMBERS = (serializers.FloatField, serializers.IntegerField)
NUMBER_WIDGETS = ("number", "numbers", "grid")
"""For a number, a list of them, and a list of lists."""


class Part:
    """A piece of a form that mirrors one serializer field. `path` is that field's place in the request."""

    template = ""
    wide = True
    item_name = "row"

    def __init__(self, field: Field, path: str, default: Any = empty) -> None:
        self.field = field
        self.holds = field
        """The field whose value this is. It differs from `field` where a long table is edited as JSON."""
        self.path = path
        self.id = "field-" + re.sub(r"\W+", "-", path).strip("-")
        self.label = str(field.label or "")
        self.help = with_labels(str(field.help_text or ""), field.root)
        self.required = field.required
        self.advanced = bool(field.style.get("advanced"))
        self.errors: list[str] = []
        self.default = _fixed_default(field) if default is empty else default

    def __str__(self) -> str:
        return render_to_string(f"forms/{self.template}.html", {"part": self})

    def show(self, value: Any) -> None:
        """Takes a value from a JSON request."""
        raise NotImplementedError

    def read(self, posted: QueryDict, name: str) -> None:
        """Takes what the browser sent under `name`."""
        raise NotImplementedError

    def value(self) -> Any:
        """Returns the JSON value, or `empty` if the part is left blank."""
        raise NotImplementedError

    def walk(self) -> Iterator["Part"]:
        """Yields this part and every part inside it."""
        yield self

    @property
    def inputs(self) -> list["Input"]:
        return [part for part in self.walk() if isinstance(part, Input)]

    @property
    def in_use(self) -> bool:
        """Whether it is set or in error, and so must not be folded away."""
        return self.value() not in (empty, self.default) or any(part.errors for part in self.walk())


class Input(Part):
    """One control. `widget` is number, numbers, grid, text, words, select, checkbox, checkboxes or json.

    `name` is what the browser called it, which differs from its path once a row above it is removed.
    """

    template = "field"

    def __init__(self, field: Field, path: str, choices: Choices, default: Any = empty) -> None:
        super().__init__(field, path, default)
        self.item = field
        self.depth = 0
        while isinstance(self.item, serializers.ListField):
            self.item = self.item.child
            self.depth += 1
        self.unit = getattr(field, "unit", "") or getattr(self.item, "unit", "")
        key = re.sub(r"\[[0-9]+\]", "[]", path)
        known = choices.get(key, getattr(self.item, "choices", {}).items())
        self.choices = {typed_numbers.written(value): (value, str(label)) for value, label in known}
        self.widget = self._widget(key in choices)
        self.wide = self.widget in ("json", "checkboxes")
        self.text = ""
        self.picked: list[str] = []
        self.name = path
        self.among_commas = False
        self.from_example = False
        self.suggestions: Sequence[tuple[str, str]] = ()
        """Values that a text field offers as the user types, each with a description."""
        if self.widget in ("select", "checkbox"):
            self.text = self.placeholder
        if self.widget == "checkboxes" and self.default is not empty:
            self.show(self.default)

    def _widget(self, given_choices: bool) -> str:
        many = self.item is not self.field or isinstance(self.field, serializers.MultipleChoiceField)
        if given_choices or self.choices:
            return "checkboxes" if many else "select"
        if isinstance(self.item, NUMBERS):
            return NUMBER_WIDGETS[self.depth] if self.depth < len(NUMBER_WIDGETS) else "json"
        if isinstance(self.item, serializers.CharField):
            return "words" if many else "text"
        return "checkbox" if isinstance(self.field, serializers.BooleanField) else "json"

    @property
    def placeholder(self) -> str:
        return "" if self.default is empty or self.widget == "json" else typed_numbers.written(self.default)

    @property
    def typed(self) -> str:
        return ", ".join(self.picked) if self.widget == "checkboxes" else self.text

    @property
    def is_set(self) -> bool:
        """Whether it holds something other than what a blank form gives."""
        return self.value() not in (empty, self.default, self.field.initial or empty)

    @property
    def options(self) -> list[tuple[str, str]]:
        """Each option's value and label. A value outside the choices is listed, to be refused and not swapped."""
        options = [(text, label) for text, (_, label) in self.choices.items()]
        options += [(text, text) for text in [self.text, *self.picked] if text and text not in self.choices]
        blank = self.widget == "select" and not self.placeholder
        return [("", "Choose…" if self.field.required else "–"), *options] if blank else options

    @property
    def keypad(self) -> bool:
        """Whether a tablet's number pad will do, which has no minus sign, no % and no letters for a unit."""
        least = getattr(self.field, "min_value", None)
        return self.widget == "number" and not self.unit and not self._is_share and least is not None and least >= 0

    @property
    def fewest(self) -> int:
        """How many numbers a list needs, or 0 if that is open."""
        return (getattr(self.field, "min_length", None) or 0) if self.depth == 1 else 0

    @property
    def as_percentage(self) -> str:
        """`70 %` for a share that was typed as `70`, which is too large. Empty for any other text."""
        if not self._is_share:
            return ""
        value = self.value()
        if not isinstance(value, int | float) or self.reading:
            return ""
        return f"{self.text} %" if 1 < value <= 100 * self.field.max_value else ""  # type: ignore[attr-defined]

    @property
    def _is_share(self) -> bool:
        most = getattr(self.field, "max_value", None)
        return self.widget == "number" and not self.unit and most is not None and most <= 1

    @property
    def control(self) -> str:
        """The bare control, with no label."""
        return render_to_string("forms/control.html", {"part": self})

    @property
    def has_decimal_comma(self) -> bool:
        return any(typed_numbers.has_decimal_comma(text, self.unit) for text in self._numbers)

    @property
    def doubt(self) -> str:
        """Why a unit, a comma or a point kept a number from being read; empty if none did."""
        unread = [text for text in self._values if isinstance(text, str)]
        alone = self.depth > 0 and bool(unread) and unread[0] in typed_numbers.lines(self.text)
        return typed_numbers.doubt(unread[0], self.unit, in_list=alone) if unread else ""

    @property
    def reading(self) -> str:
        """What was typed in another unit, in the field's own."""
        converted = any(typed_numbers.is_converted(text, self.unit) for text in self._numbers)
        if not converted or any(isinstance(value, str) for value in self._values):
            return ""
        return f"{'; '.join(figure(value, 6) for value in self._values)} {self.unit}".strip()

    @property
    def takes_numbers(self) -> bool:
        return self.widget in NUMBER_WIDGETS

    @property
    def _numbers(self) -> list[str]:
        """The text of each number that was typed."""
        if not self.takes_numbers:
            return []
        if self.depth == 0:
            return [self.text]
        lines = typed_numbers.lines(self.text)
        return [item for line in lines for item in typed_numbers.items(line, self._whole, self.fewest)]

    @property
    def _values(self) -> list[Any]:
        """Each number that was typed, as a flat list. One that cannot be read is its text."""
        value = self.value() if self.takes_numbers else None
        if value in (empty, None):
            return []
        if self.depth == 0:
            return [value]
        return value if self.depth == 1 else [item for line in value for item in line]

    @property
    def _whole(self) -> bool:
        return isinstance(self.item, serializers.IntegerField)

    def show(self, value: Any) -> None:
        if value is None:
            if self.field.allow_null and self.placeholder:
                self.text = "none"
        elif self.widget == "checkboxes":
            picked = value if isinstance(value, list | tuple) else [value]
            self.picked = [typed_numbers.written(item) for item in picked]
        elif self.widget == "json":
            self.text = json.dumps(value, ensure_ascii=False)
        else:
            self.text = typed_numbers.written(value)

    def read(self, posted: QueryDict, name: str) -> None:
        if name in posted and self.widget == "checkboxes":
            self.picked = [text for text in posted.getlist(name) if text]
        elif name in posted:
            self.text = str(posted[name]).strip().replace("\r\n", "\n")
        self.name = name
        self.from_example = str(posted.get(f"example:{name}")).replace("\r\n", "\n") == self.typed and self.is_set

    def value(self) -> Any:
        if self.widget == "checkboxes":
            picked = [self._choice(text) for text in self.picked]
            return empty if picked == list(() if self.default in (empty, None) else self.default) else picked
        if not self.text or (self.widget in ("select", "checkbox") and self.text == self.placeholder):
            return empty
        if self.field.allow_null and self.text.lower() == "none" and self.widget != "text":
            return None
        match self.widget:
            case "number":
                return typed_numbers.number(self.text, self.unit, self.among_commas)
            case "numbers":
                return typed_numbers.numbers(self.text, self.unit, self._whole, self.among_commas, self.fewest)
            case "grid":
                lines = typed_numbers.lines(self.text)
                return [typed_numbers.numbers(line, self.unit, self._whole, self.among_commas) for line in lines]
            case "words":
                return typed_numbers.words(self.text)
            case "select":
                return self._choice(self.text)
            case "checkbox":
                untouched = self.text == "false" and not self.placeholder and not self.field.required
                return empty if untouched else {"true": True, "false": False}.get(self.text, self.text)
            case "json":
                return _json_or_text(self.text)
        return self.text

    def _choice(self, text: str) -> Any:
        if text in self.choices:
            return self.choices[text][0]
        return typed_numbers.number(text) if isinstance(self.item, NUMBERS) else text


def _fixed_default(field: Field) -> Any:
    """Returns the field's default, or `empty` if it has none or works it out anew each time."""
    if field.default in (dict, list):
        return field.default()
    return empty if callable(field.default) else field.default


def _json_or_text(text: str) -> Any:
    try:
        return load_json(text)
    except InputError:
        return text
