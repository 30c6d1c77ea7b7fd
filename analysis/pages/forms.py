"""HTML forms made from DRF serializers, so that a page and the API share labels, units, defaults and validation.

A form turns flat names (`geometry.z1`, `segments[0].speed_rpm`) into a request and back. It validates nothing:

    if request.method == "POST":
        form = Form(RequestSerializer(), posted=request.POST)
        try:
            result = some_service(form.data)
        except (InputError, ValidationError) as error:
            form.add_errors(error)
    else:
        form = Form(RequestSerializer(), initial={"required_life_h": 15000})

In the template, `{{ form }}` is the error summary and every field. To lay it out yourself:

    {{ form.summary }}                            errors, each linked to its field; put it first
    {{ form.fields.required_life_h }}             label, input, unit, error and help; put several in `.fields`
    {{ form.fields.external_load }}               a nested serializer, as a fieldset
    {{ form.fields.external_load.fields.axial_n }}
    {{ form.fields.segments }}                    a list of objects, as a table that grows and takes a paste
    {{ form.fields.rank_by.control }}             the bare control
    {% if form.fields.motor.in_use %}open{% endif %}     it is set or in error

Fields that the page does not send are left out of `form.data`, as are blank ones and untouched drop-downs.

So that nothing typed is lost, mark the element `<form data-keep>`, and in its view:

- Answer a POST that holds `look` with the form as it was posted, and do nothing else. The browser sends one to bring
  the form back after Back or a reload.
- Answer an anonymous POST that needs a user, or that holds `sign-in`, with `store_form_and_sign_in(request)`, and pass
  `posted=restore_form(request)` on a GET.
- Call `report_conversions` when a form is accepted, and `show_as_typed` before one is shown.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect, QueryDict
from django.template.loader import render_to_string
from django_htmx.http import HttpResponseClientRedirect
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import Serializer

from analysis.handover import LeftBehind, describe
from analysis.pages import typed_numbers
from analysis.pages.form_inputs import Choices, Input, Part
from analysis.pages.form_parts import Group, RowsPart
from rvselect.api.errors import field_errors
from rvselect.api.labels import field_title, inner_fields, with_labels
from rvselect.errors import InputError, name_fields

MOST_READINGS = 8
MOST_REMEMBERED = 300
MOST_FAULTS_IN_A_LINE = 3
_LAST_STEP = re.compile(r"(\.?[^.\[\]]+|\[[^\[]*\]|.)\Z", re.DOTALL)
_STEP = re.compile(r"\[([0-9]+)\]|([^.\[\]]+)")


@dataclass(frozen=True)
class FillButton:
    """A button that fills fields in. `values` are JSON values by path, and None clears a field."""

    label: str
    values: Mapping[str, Any]
    reason: str = ""

    @property
    def filled(self) -> str:
        """The text for each control, as the JSON of a `data-fill` attribute."""
        return json.dumps({path: typed_numbers.written(value) for path, value in self.values.items()})


class Form:
    """A serializer's fields as controls, filled from a JSON request (`initial`) or from what a browser `posted`.

    `choices` makes drop-downs of fields, by path.
    """

    def __init__(
        self,
        serializer: Serializer,
        initial: Mapping[str, Any] | None = None,
        posted: QueryDict | None = None,
        choices: Choices | None = None,
    ) -> None:
        self.root = self.make_root(serializer, choices or {})
        self.fields = self.root.fields
        self.is_posted = posted is not None
        self.remedies: list[FillButton] = []
        self.retry_at = ""
        """Where a remedy's button posts the form, if the refused step was not the form's own action."""
        if posted is None:
            self.root.show(initial)
            return
        self.root.read(posted, "")
        inputs = self.root.inputs
        commas = any(part.has_decimal_comma or part.among_commas for part in inputs)
        for part in inputs:
            part.among_commas = commas

    def __str__(self) -> str:
        return render_to_string("forms/form.html", {"form": self})

    def make_root(self, serializer: Serializer, choices: Choices) -> Group:
        """Returns the form's parts, not yet filled. A subclass may put parts of its own in place of some."""
        return Group(serializer, "", choices)

    @property
    def data(self) -> dict[str, Any]:
        """The JSON request that the form holds, not yet validated."""
        data = self.root.value()
        return {} if data is empty else data

    @property
    def summary(self) -> str:
        """The errors as HTML, each linked to its field, with a button for each way out."""
        return render_to_string("forms/summary.html", {"errors": self.errors, "form": self})

    @property
    def errors(self) -> list[tuple[Part, str, str]]:
        """Each error with its part, and that part's name in words."""
        parts = self.parts_by_path()
        return [(part, _title(part.path, parts), message) for part in parts.values() for message in part.errors]

    def title(self, part: Part) -> str:
        """Returns a part's full name in words."""
        return _title(part.path, self.parts_by_path())

    def parts_by_path(self) -> dict[str, Part]:
        return {part.path: part for part in self.root.walk()}

    def add_errors(self, error: InputError | ValidationError) -> None:
        """Puts each fault at its field, or at the nearest part that holds that field, and collects the ways out."""
        parts = self.parts_by_path()
        percentages = {}
        for fault in field_errors(error):
            path = fault["field"]
            while path not in parts:
                path = _parent(path)
            part = parts[path]
            message = self._worded(fault["message"], path, parts)
            if isinstance(part, Input) and part.doubt:
                message = part.doubt
            elif isinstance(part, Input) and part.as_percentage:
                message = f"{message} For a percentage, write {part.as_percentage}."
                percentages[path] = part.as_percentage
            elif place := _place_within(part, fault["field"].removeprefix(path)):
                message = f"{place}: {message}"
            if message not in part.errors:
                part.errors.append(message)
            for remedy in fault.get("remedies", ()):
                self.offer(FillButton(remedy["label"], remedy["values"]))
        if percentages:
            self.offer(FillButton(f"Use {' and '.join(percentages.values())}", percentages))

    def offer(self, remedy: FillButton) -> None:
        """Adds a way out of an error, unless it is there already."""
        if remedy not in self.remedies:
            self.remedies.append(remedy)

    def _worded(self, message: str, path: str, parts: Mapping[str, Part]) -> str:
        """Returns a message with the label of each field that it refers to. A field near the fault goes first."""

        def nearest_label(reference: str) -> str | None:
            scope = path
            while scope and f"{scope}.{reference}" not in parts:
                scope = _parent(scope)
            part = parts.get(f"{scope}.{reference}".lstrip("."))
            return f"“{part.label}”" if part and part.label else None

        return with_labels(name_fields(message, nearest_label), self.root.field)


def error_text(error: InputError | ValidationError, serializer: Serializer | None = None) -> str:
    """Returns an error as one line for a page with no form, naming its fields as `serializer` labels them."""
    request = serializer or Serializer()
    lines = []
    for fault in field_errors(error)[:MOST_FAULTS_IN_A_LINE]:
        steps = _steps(fault["field"])
        message = with_labels(fault["message"], request)
        is_labelled = bool(steps) and steps[0] in inner_fields(request)
        lines.append(f"{field_title(request, steps)}: {message}" if is_labelled else message)
    return " ".join(lines)


def report_left_behind(request: HttpRequest, left_behind: Iterable[LeftBehind]) -> None:
    """Says on the next page which inputs a hand-over did not carry."""
    for line in describe(left_behind):
        messages.warning(request, f"Not carried over: {line}")


def report_conversions(request: HttpRequest, parts: Iterable[Part]) -> None:
    """Says on the next page what was made of the numbers that were typed in other units, and remembers their texts."""
    inputs = [inner for part in parts for inner in part.inputs]
    remember_as_typed(request, inputs)
    readings = list(dict.fromkeys(f"{part.text} as {part.reading}" for part in inputs if part.unit and part.reading))
    if len(readings) > MOST_READINGS:
        readings[MOST_READINGS:] = [f"and {len(readings) - MOST_READINGS} more"]
    if readings:
        messages.info(request, f"Read {', '.join(readings)}.")


def remember_as_typed(request: HttpRequest, inputs: Iterable[Input]) -> None:
    """Keeps in the session the text of each number that was typed in another unit. A request holds only the number."""
    before = request.session.get("typed_as", {})
    texts = dict(before)
    numbers = [part for part in inputs if part.takes_numbers and part.text]
    for part in numbers:
        texts.pop(_typed_key(part), None)
    for part in numbers:
        if part.reading and len(part.text) <= typed_numbers.LONGEST_NUMBER:
            texts[_typed_key(part)] = part.text
    if texts != before:
        request.session["typed_as"] = dict(list(texts.items())[-MOST_REMEMBERED:])


def show_as_typed(request: HttpRequest, form: Form) -> None:
    """Shows each number of a stored request as it was typed: `400 lb`, and not 181.436948. No value changes.

    The session knows the very text. For work from another day or user, a long number is tried in customary units.
    """
    if form.is_posted:
        return
    texts = request.session.get("typed_as", {})
    for part in form.root.inputs:
        if not (part.takes_numbers and part.text) or part.from_example:
            continue
        value = part.value()
        if _typed_key(part) in texts:
            part.text = texts[_typed_key(part)]
        elif isinstance(value, float):
            part.text = typed_numbers.in_customary_unit(value, part.unit) or part.text


def store_form_and_sign_in(request: HttpRequest, path: str = "", posted: QueryDict | None = None) -> HttpResponse:
    """Keeps the posted form in the session, and comes back to `path` (by default this page) after signing in."""
    path = path or request.path
    request.session["kept_form"] = {"path": path, "posted": (posted or request.POST).urlencode()}
    return redirect_page(request, redirect_to_login(f"{path}?kept=1").url)


def restore_form(request: HttpRequest) -> QueryDict | None:
    """Returns the form that `store_form_and_sign_in` kept for this page."""
    form = request.session.get("kept_form") if "kept" in request.GET else None
    return QueryDict(form["posted"]) if form and form["path"] == request.path else None


def redirect_page(request: HttpRequest, url: str) -> HttpResponse:
    """Returns a redirect that moves the whole page, whether or not htmx sent the form."""
    return HttpResponseClientRedirect(url) if getattr(request, "htmx", None) else HttpResponseRedirect(url)


def typed_name(text: object) -> str:
    """Returns a name as one line, with single spaces."""
    return " ".join(str(text).replace("\0", "").split())


def whole_number(text: object) -> int:
    """Returns a row's number from an address or a form. For anything else it is -1, which no row has."""
    return int(text) if isinstance(text, str) and text.isdecimal() and len(text) < 19 else -1


def _typed_key(part: Input) -> str:
    """Returns what identifies a typed number wherever it turns up again: its field's own name, unit and value."""
    return f"{part.path.rpartition('.')[2]} {part.unit} {typed_numbers.written(part.value())}"


def _steps(path: str) -> list[str | int]:
    return [int(row) if row else name for row, name in _STEP.findall(path)]


def _place_within(part: Part, rest: str) -> str:
    """Returns words for the place of a fault inside a part, such as "Value 2" in a list of numbers."""
    steps = _steps(rest)
    if isinstance(part, Input) and steps and all(isinstance(step, int) for step in steps) and part.takes_numbers:
        names = ("List", "value") if len(steps) > 1 or part.depth > 1 else ("Value",)
        return ", ".join(f"{name} {int(step) + 1}" for name, step in zip(names, steps, strict=False))
    if not part.path and steps and steps[0] not in inner_fields(part.field):
        return ""  # an upload, which is no field of the request
    title = field_title(part.holds, steps)
    return title[:1].upper() + title[1:]


def _parent(path: str) -> str:
    return _LAST_STEP.sub("", path, count=1)


def _title(path: str, parts: Mapping[str, Part]) -> str:
    """Returns "Segments, row 2, Speed" for `segments[1].speed_rpm`."""
    names = []
    while path:
        row = re.search(r"\[([0-9]+)\]$", path)
        table = parts.get(_parent(path))
        if row and isinstance(table, RowsPart):
            names.append(f"{table.item_name} {int(row[1]) + 1}")
        elif path in parts:  # a joint's name may hold dots and brackets, so not every step is a part
            names.append(parts[path].label)
        path = _parent(path)
    return ", ".join(reversed(names))
