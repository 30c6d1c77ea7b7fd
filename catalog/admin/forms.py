"""Forms that show a catalog row and give one back."""

from typing import Any

from django import forms
from django.core import signing
from django.db import models
from django.http import QueryDict

from catalog.changes import exact
from catalog.models import Product, Ratio, Row
from catalog.models.curves import Curve, CurvePoint, read_curve
from catalog.models.entry import tidy, validate_text
from rvselect.errors import InputError


class NumberBox(forms.TextInput):
    """A text box, because a browser sends a number box that it cannot read as empty, which would erase the rating."""

    def __init__(self, attrs: dict[str, Any] | None = None) -> None:
        super().__init__({"class": "number", "autocomplete": "off", **(attrs or {})})

    def format_value(self, value: Any) -> str | None:
        return exact(value) if isinstance(value, float) else super().format_value(value)


class CurveField(forms.CharField):
    """A torque-speed curve as lines of text, so that two columns of a spreadsheet can be pasted."""

    def __init__(self, *, encoder: Any = None, decoder: Any = None, **kwargs: Any) -> None:
        kwargs["widget"] = forms.Textarea({"rows": 6, "cols": 24, "placeholder": "Such as\n0 8.4\n3000 8.4\n6000 3.5"})
        kwargs["help_text"] += " Type one on each line, or paste two columns."
        kwargs.update(initial="", show_hidden_initial=False)
        super().__init__(**kwargs)

    def clean(self, value: Any) -> list[CurvePoint]:
        try:
            return read_curve(super().clean(value))
        except InputError as error:
            raise forms.ValidationError(error.message) from None


NUMBER_BOXES: dict[type[models.Field], dict[str, Any]] = {
    models.FloatField: {
        "widget": NumberBox,
        "error_messages": {"invalid": "Enter a finite number, with a decimal point and no unit, such as 17.6."},
    },
    models.IntegerField: {"widget": NumberBox},
    Curve: {"form_class": CurveField},
}


def reason_field(label: str, help_text: str) -> forms.CharField:
    """Returns an optional one-line field for the reason of a change."""
    widget = forms.TextInput({"class": "vTextField"})
    return forms.CharField(
        label=label, help_text=help_text, required=False, max_length=100, validators=[validate_text], widget=widget
    )


def flag_name(rating: str) -> str:
    """Returns the name of the check box that marks a rating as unconfirmed."""
    return f"unconfirmed_{rating}"


class EntryForm(forms.ModelForm):
    """`opened` carries the entry as it was when the page was made, so that a save can tell if it has changed since."""

    opened = forms.CharField(required=False, widget=forms.HiddenInput)
    reason = reason_field("Reason for the change", "Optional. It is kept in the history.")

    # Why this form must not be saved as it was sent. The admin sets it.
    objection = ""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.pk:
            row = self.instance.as_row()
            self.initial.update(self.initial_for(row) | {"opened": self.seal(row)})

    @staticmethod
    def seal(row: Row) -> str:
        return signing.dumps(row, salt="catalog.opened", compress=True)

    @staticmethod
    def unseal(text: str) -> Row | None:
        try:
            return signing.loads(text, salt="catalog.opened")
        except signing.BadSignature:
            return None

    @classmethod
    def initial_for(cls, row: Row) -> dict[str, Any]:
        """Returns the row as the form's fields show it."""
        initial = {name: value for name, value in row.items() if name in cls.base_fields}
        for name in initial:
            if isinstance(cls.base_fields[name], CurveField):
                lines = [f"{exact(point['speed_rpm'])} {exact(point['torque_nm'])}" for point in row[name]]
                initial[name] = "\r\n".join(lines)
        return initial

    @classmethod
    def rebased(cls, sent: QueryDict, opened: Row, current: Row) -> QueryDict:
        """Returns what was typed, laid over the current entry, so that saving again does not undo the other edit."""
        data = sent.copy()
        data["opened"] = cls.seal(current)
        old = cls.initial_for(opened)
        for name, value in cls.initial_for(current).items():
            field = cls.base_fields[name]
            if not field.has_changed(old.get(name), field.widget.value_from_datadict(sent, {}, name)):
                data[name] = _as_typed(value)
        return data

    def clean(self) -> dict[str, Any]:
        super().clean()
        for name in self.instance.curves():  # An emptied box must clear the curve before the entry is checked.
            setattr(self.instance, name, self.cleaned_data.get(name, []))
        if self.objection:
            raise forms.ValidationError(self.objection)
        return {name: tidy(value) if isinstance(value, str) else value for name, value in self.cleaned_data.items()}

    def values(self) -> Row:
        """Returns the entry's columns as they were typed."""
        return {name: value for name, value in self.cleaned_data.items() if name in self.instance.COLUMNS}


class ProductForm(EntryForm):
    """Shows `unconfirmed` as a tick box beside each rating. `with_flags` adds the boxes."""

    ratings: list[str] = []

    @classmethod
    def with_flags(cls, kind: type[Product]) -> Any:
        """Returns this form with a tick box for each of the kind's ratings."""
        attributes: dict[str, Any] = {"ratings": list(kind.CONFIRMABLE)}
        for name, label in kind.CONFIRMABLE.items():
            is_beside_its_box = name in kind.stored_fields()
            attributes[flag_name(name)] = forms.BooleanField(
                label="Unconfirmed" if is_beside_its_box else f"{label} unconfirmed",
                required=False,
                widget=forms.CheckboxInput({"aria-label": f"{label} unconfirmed"}),
            )
        return type(cls.__name__, (cls,), attributes)

    @classmethod
    def initial_for(cls, row: Row) -> dict[str, Any]:
        return super().initial_for(row) | {flag_name(name): name in row["unconfirmed"] for name in cls.ratings}

    def values(self) -> Row:
        return super().values() | {"unconfirmed": [name for name in self.ratings if self.cleaned_data[flag_name(name)]]}


class ReducerForm(ProductForm):
    @classmethod
    def rebased(cls, sent: QueryDict, opened: Row, current: Row) -> QueryDict:
        data = super().rebased(sent, opened, current)
        typed = _typed_ratios(sent)
        _put_ratios(data, _ratio_texts(current) if typed == _ratio_texts(opened) else typed)
        return data


class RatioFormSet(forms.BaseInlineFormSet):
    """The rows as a plain list, whatever their ids: another edit may have replaced them since the page was made."""

    def __init__(self, data: QueryDict | None = None, *args: Any, **kwargs: Any) -> None:
        if data:
            data = data.copy()
            _put_ratios(data, _typed_ratios(data))
            kwargs["queryset"] = Ratio.objects.none()
        super().__init__(data, *args, **kwargs)

    def get_unique_error_message(self, unique_check: Any) -> str:
        return "Each ratio may be listed once."

    def get_form_error(self) -> str:
        return "This ratio is listed above."

    def values(self) -> Row:
        rows = [form.cleaned_data for form in self.forms if form.cleaned_data]
        return {
            "ratios": [row["value"] for row in rows],
            "input_inertia_kgm2": [row["input_inertia_kgm2"] for row in rows],
        }


def _as_typed(value: object) -> str:
    if value is None:
        return ""
    return exact(value) if isinstance(value, float) else str(value)


def _ratio_texts(row: Row) -> list[tuple[str, str]]:
    pairs = zip(row["ratios"], row["input_inertia_kgm2"], strict=True)
    return [(_as_typed(ratio), _as_typed(inertia)) for ratio, inertia in pairs]


def _typed_ratios(data: QueryDict) -> list[tuple[str, str]]:
    """Returns the rows that are neither empty nor ticked for deletion."""
    prefixes = [key.removesuffix("value") for key in data if key.startswith("ratios-") and key.endswith("-value")]
    rows = [
        (str(data[f"{prefix}value"]).strip(), str(data.get(f"{prefix}input_inertia_kgm2", "")).strip())
        for prefix in prefixes
        if not data.get(f"{prefix}DELETE")
    ]
    return [row for row in rows if any(row)]


def _put_ratios(data: QueryDict, rows: list[tuple[str, str]]) -> None:
    for key in [key for key in data if key.startswith("ratios-")]:
        del data[key]
    data.update({"ratios-TOTAL_FORMS": str(len(rows)), "ratios-INITIAL_FORMS": "0"})
    for index, (ratio, inertia) in enumerate(rows):
        data.update({f"ratios-{index}-value": ratio, f"ratios-{index}-input_inertia_kgm2": inertia})
