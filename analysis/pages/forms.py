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

So that signing in loses nothing, mark the element `<form data-keep>`, answer an anonymous POST that needs a user or
that holds `sign-in` with `store_form_and_sign_in(request)`, and pass `posted=restore_form(request)` on a GET.
"""

import re
from collections.abc import Iterable, Mapping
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
from analysis.pages.form_inputs import Choices, Input, Part
from analysis.pages.form_parts import Group
from rvselect.api.errors import field_errors
from rvselect.errors import InputError

MOST_READINGS = 8
_LAST_STEP = re.compile(r"(\.?[^.\[\]]+|\[[^\[]*\]|.)\Z", re.DOTALL)
# In quotation marks, such a word is the user's own.
_FIELD_NAME = re.compile(r"(?<![\w'\"“.])`?([a-z][a-z0-9]*(?:[._][a-z0-9]+)*_[a-z0-9]+)\b`?")


class Form:
    """`initial` is a JSON request, and `posted` what a browser sent. `choices` makes drop-downs of fields, by path."""

    def __init__(
        self,
        serializer: Serializer,
        initial: Mapping[str, Any] | None = None,
        posted: QueryDict | None = None,
        choices: Choices | None = None,
    ) -> None:
        self.root = self.make_root(serializer, choices or {})
        self.fields = self.root.fields
        if posted is not None:
            self.root.read(posted, "")
            inputs = self.root.inputs
            commas = any(part.has_decimal_comma or part.among_commas for part in inputs)
            for part in inputs:
                part.among_commas = commas
        else:
            self.root.show(initial)

    def __str__(self) -> str:
        return render_to_string("forms/form.html", {"form": self})

    def make_root(self, serializer: Serializer, choices: Choices) -> Group:
        """A form may put parts of its own in place of some, before they are filled."""
        return Group(serializer, "", choices)

    @property
    def data(self) -> dict[str, Any]:
        data = self.root.value()
        return {} if data is empty else data

    @property
    def summary(self) -> str:
        return render_to_string("forms/summary.html", {"errors": self.errors})

    @property
    def errors(self) -> list[tuple[Part, str, str]]:
        """Each error with its part, and that part's name in words."""
        parts = self._by_path()
        return [(part, _title(part.path, parts), message) for part in parts.values() for message in part.errors]

    def title(self, part: Part) -> str:
        return _title(part.path, self._by_path())

    def add_errors(self, error: InputError | ValidationError) -> None:
        """Put each fault at its field, or at the nearest part that holds that field."""
        parts = self._by_path()
        for fault in field_errors(error):
            path, message = fault["field"], fault["message"]
            while path not in parts:
                path = _parent(path)
            part, rest = parts[path], fault["field"][len(path) :].lstrip(".")
            message = _with_labels(message, path, parts)
            if isinstance(part, Input) and part.doubt:
                if part.doubt in part.errors:
                    continue
                message, rest = part.doubt, ""
            if item := re.fullmatch(r"\[([0-9]+)\]", rest):
                rest = f"Value {int(item[1]) + 1}"
            part.errors.append(f"{rest}: {message}" if rest else message)

    def _by_path(self) -> dict[str, Part]:
        return {part.path: part for part in self.root.walk()}


def report_conversions(request: HttpRequest, parts: Iterable[Part]) -> None:
    """Says on the next page what was made of the numbers that were typed in other units."""
    read = list(dict.fromkeys(f"{one.text} as {one.reading}" for part in parts for one in part.inputs if one.reading))
    if read:
        more = f", and {len(read) - MOST_READINGS} more" * (len(read) > MOST_READINGS)
        messages.info(request, f"Read {', '.join(read[:MOST_READINGS])}{more}.")


def store_form_and_sign_in(request: HttpRequest, path: str = "") -> HttpResponse:
    """Keep the posted form in the session, and come back to `path` (by default this page) after signing in."""
    path = path or request.path
    request.session["kept_form"] = {"path": path, "posted": request.POST.urlencode()}
    return redirect_page(request, redirect_to_login(f"{path}?kept=1").url)


def redirect_page(request: HttpRequest, url: str) -> HttpResponse:
    """A redirect that moves the whole page, whether or not htmx sent the form."""
    return HttpResponseClientRedirect(url) if getattr(request, "htmx", None) else HttpResponseRedirect(url)


def typed_name(text: object) -> str:
    return " ".join(str(text).replace("\0", "").split())


def whole_number(text: object) -> int:
    """A row's number from an address or a form. For anything else it is -1, which no row has."""
    return int(text) if isinstance(text, str) and text.isdecimal() and len(text) < 19 else -1


def restore_form(request: HttpRequest) -> QueryDict | None:
    """The form that `store_form_and_sign_in` kept for this page."""
    form = request.session.get("kept_form") if "kept" in request.GET else None
    return QueryDict(form["posted"]) if form and form["path"] == request.path else None


def show_as_typed(request: HttpRequest, form: Form) -> None:
    """Shows each number that was typed in another unit as it was typed."""


def report_left_behind(request: HttpRequest, left_behind: Iterable[LeftBehind]) -> None:
    """Says on the next page which inputs a hand-over did not carry."""
    for line in describe(left_behind):
        messages.warning(request, f"Not carried over: {line}")


keep_and_sign_in = store_form_and_sign_in
kept = restore_form
tell_readings = report_conversions
leave_for = redirect_page


def _with_labels(message: str, path: str, parts: Mapping[str, Part]) -> str:
    """A message names other fields as the API does, and the page knows them by their labels."""

    def label(name: re.Match[str]) -> str:
        scope = path
        while (part := parts.get(f"{scope}.{name[1]}".lstrip("."))) is None and scope:
            scope = _parent(scope)
        return f"“{part.label}”" if part and part.label else name[0]

    return _FIELD_NAME.sub(label, message)


def _parent(path: str) -> str:
    return _LAST_STEP.sub("", path, count=1)


def _title(path: str, parts: Mapping[str, Part]) -> str:
    """`segments[1].speed_rpm` is "Segments, row 2, Speed"."""
    names = []
    while path:
        row = re.search(r"\[([0-9]+)\]$", path)
        names.append(f"{parts[_parent(path)].item_name} {int(row[1]) + 1}" if row else parts[path].label)
        path = _parent(path)
    return ", ".join(reversed(names))
