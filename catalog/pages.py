"""The public pages of each kind of product: a list to filter and sort, a data sheet, and a comparison."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from catalog.changes import show
from catalog.columns import INERTIA, RATIO, NumberColumn
from catalog.filters import filterset_for
from catalog.history import CHECKED_AGAINST
from catalog.models import Product, Row, product_kinds
from rvselect.errors import nearest
from rvselect.mechanics.notation import figure

PAGE_SIZE = 100
MOST_COMPARED = 12
# With no more sizes than this on the page, they start open.
FEW_SIZES = 3


@dataclass(frozen=True)
class ShownRating:
    """A rating as a page shows it. `text` is empty if it is unknown."""

    column: NumberColumn
    text: str
    unconfirmed: bool
    applies: bool = True


@dataclass(frozen=True)
class ListedSize:
    """The models of one size that the filters let through."""

    kind: type[Product]
    name: str
    entries: list[Row]

    @property
    def rows(self) -> list[tuple[Row, list[ShownRating]]]:
        return [(row, [_rating(self.kind, row, name) for name in self.kind.LISTED]) for row in self.entries]

    @property
    def spans(self) -> list[ShownRating]:
        """Each listed rating over all the models: from its least to its greatest value, or all values of a list."""
        spans = []
        for name in self.kind.LISTED:
            column = self.kind.NUMBERS[name]
            known = [row for row in self.entries if row[name] not in (None, [])]
            if column.is_list:
                text = _numbers_text(sorted({value for row in known for value in row[name]}))
            else:
                values = sorted(row[name] for row in known)
                text = "–".join(dict.fromkeys(map(_number_text, values[:1] + values[-1:])))
            spans.append(ShownRating(column, text, any(name in row["unconfirmed"] for row in known)))
        return spans


@require_safe
def product_list(request: HttpRequest, kind: type[Product]) -> HttpResponse:
    """Lists the kind's sizes that pass the filters in the query."""
    choices = [name for name in kind.shared_columns() if name in kind.choices()]
    entries = kind._default_manager.order_by(*choices, *kind._meta.ordering or ["pk"])
    if not (request.GET.get("with_retired") or request.GET.get("retired")):
        entries = entries.filter(retired=False)
    filtered = filterset_for(kind)(request.GET, entries)
    form = filtered.form
    _label_filters(kind, form)
    sizes = _sizes(kind, list(filtered.qs.values_list("pk", flat=True))) if form.is_valid() else []
    page = Paginator(sizes, PAGE_SIZE).get_page(request.GET.get("page"))
    ordering = request.GET.get("ordering", "")
    picked = _picked(request)
    on_page = {row["model"] for size in page for row in size.entries}
    context = {
        "form": form,
        "choices": [form[name] for name in ("search", *choices, "maker", "series")],
        "bounds": [(form[name], unit) for name, _, unit in kind.BOUNDS],
        "bounded": any(request.GET.get(name) for name, _, _ in kind.BOUNDS),
        "page": page,
        "model_heading": _heading(NumberColumn("model", "Model"), ordering),
        "headings": [_heading(kind.NUMBERS[name], ordering) for name in kind.LISTED],
        "sizes": list(page),
        "count": sum(len(size.entries) for size in sizes),
        "start_open": len(sizes) <= FEW_SIZES,
        "picked": picked,
        "picked_sizes": {size.name for size in page if any(row["model"] in picked for row in size.entries)},
        "picked_elsewhere": [model for model in picked if model not in on_page],
        "tabs": [(other.list_name(), other._meta.verbose_name_plural) for other in _reducers_first()],
    }
    return render(request, "catalog/list.html", _about(request, kind) | context)


@require_safe
def data_sheet(request: HttpRequest, kind: type[Product], model: str) -> HttpResponse:
    """Shows all that is known of one model, and where it comes from."""
    entry = kind.named(model)
    if entry is None:
        close = nearest(model, kind._default_manager.values_list("model", flat=True))
        context = _about(request, kind) | {"model": model[:100], "nearest": close}
        return render(request, "catalog/missing.html", context, status=404)
    row = entry.as_row()
    sections = {}
    for title, names in kind.SECTIONS.items():
        shown = [name for name in names if name not in kind.curves() and _is_shown(kind, name, [row])]
        if shown:
            sections[title] = [_rating(kind, row, name) for name in shown]
    pairs = zip(row.get(RATIO.name, []), row.get(INERTIA.name, []), strict=True)
    checks = entry.history.filter(history_change_reason__startswith=CHECKED_AGAINST)
    context = {
        "entry": entry,
        "row": row,
        "sorts": [show(kind, name, row[name]) for name in kind.shared_columns() if name in kind.choices()],
        "sections": sections,
        "ratios": [(ratio, _rating(kind, row | {INERTIA.name: inertia}, INERTIA.name)) for ratio, inertia in pairs],
        "curves": [(kind.label(name), row[name], name in row["unconfirmed"]) for name in kind.curves()],
        "edited": entry.history.values_list("history_date", flat=True).first(),
        "checks": dict.fromkeys(checks.values_list("history_change_reason", flat=True)),
    }
    return render(request, "catalog/data_sheet.html", _about(request, kind) | context)


@require_safe
def comparison(request: HttpRequest, kind: type[Product]) -> HttpResponse:
    """Shows the ticked models side by side."""
    picked = _picked(request)
    found = {name: kind.named(name) for name in picked[:MOST_COMPARED]}
    rows = [entry.as_row() for entry in dict.fromkeys(found.values()) if entry]
    in_sections = {name for names in kind.SECTIONS.values() for name in names}
    general = [*kind.shared_columns(), *(name for name in kind.CONFIRMABLE if name not in in_sections)]
    sections = {}
    for title, names in {"General": general, **kind.SECTIONS}.items():
        lines = [[_rating(kind, row, name) for row in rows] for name in names if _is_shown(kind, name, rows)]
        sections[title] = [(ratings, len({rating.text for rating in ratings}) > 1) for ratings in lines]
    models = [row["model"] for row in rows]
    context = {
        "columns": [(row, [model for model in models if model != row["model"]]) for row in rows],
        "models": models,
        "sections": sections,
        "unknown": [name[:100] for name, entry in found.items() if entry is None],
        "most": MOST_COMPARED if len(picked) > MOST_COMPARED else None,
    }
    return render(request, "catalog/comparison.html", _about(request, kind) | context)


def _about(request: HttpRequest, kind: type[Product]) -> dict[str, Any]:
    """Returns what every page says of its kind, and the names of the kind's routes."""
    slug = kind.slug()
    return {
        "noun": kind._meta.verbose_name,
        "nouns": kind._meta.verbose_name_plural,
        "about": kind.ABOUT,
        "list_url": reverse(kind.list_name()),
        "compare_url": reverse(f"compare-{slug}s"),
        "routes": {
            "list": kind.list_name(),
            "sheet": slug,
            "api": f"api-{slug}",
            "edit_list": f"admin:catalog_{slug}_changelist",
            "edit": f"admin:catalog_{slug}_change",
        },
        "may_edit": request.user.is_staff and request.user.has_perm(f"catalog.change_{slug}"),
    }


def _reducers_first() -> list[type[Product]]:
    return sorted(product_kinds(), key=lambda kind: kind.list_name() != "catalog")


def _picked(request: HttpRequest) -> list[str]:
    return [name for name in dict.fromkeys(request.GET.getlist("pick")) if name]


def _is_shown(kind: type[Product], name: str, rows: list[Row]) -> bool:
    return any(row[name] is not None or kind.applies(name, row) for row in rows)


def _sizes(kind: type[Product], ids: list[int]) -> list[ListedSize]:
    """Groups these entries by size. A size stands where the first of its models would."""
    rows = kind.rows_by_id()
    sizes = defaultdict(list)
    for row in (rows[pk] for pk in ids if pk in rows):
        sizes[row["maker"], row["series"], kind.size_name(row)].append(row)
    return [ListedSize(kind, name, entries) for (_, _, name), entries in sizes.items()]


def _rating(kind: type[Product], row: Row, name: str) -> ShownRating:
    column = kind.NUMBERS.get(name) or NumberColumn(name, kind.label(name))
    value = row[name]
    if value is None or (isinstance(value, list) and not any(value)):
        return ShownRating(column, "", False, kind.applies(name, row))
    if name not in kind.NUMBERS:
        text = show(kind, name, value)
    else:
        text = _numbers_text(value) if isinstance(value, list) else _number_text(value)
    return ShownRating(column, text, name in row["unconfirmed"])


def _number_text(value: float) -> str:
    return figure(value, 4 if value == round(value) else 7)


def _numbers_text(values: list[Any]) -> str:
    return ", ".join("?" if value is None else figure(value, 5) for value in values)


def _heading(column: NumberColumn, ordering: str) -> dict[str, Any]:
    """Returns a list's heading, with the order that it shows and the one that a click on it gives."""
    directions = {column.name: "ascending", f"-{column.name}": "descending"}
    following = f"-{column.name}" if ordering == column.name else column.name
    return {"column": column, "direction": directions.get(ordering), "following": following}


def _label_filters(kind: type[Product], form: forms.Form) -> None:
    """Gives the API's filters the page's labels, and lists of the makers and series in the catalog."""
    for name in ("maker", "series"):
        values = kind._default_manager.order_by(name).values_list(name, flat=True).distinct()
        form.fields[name].widget = forms.Select(choices=[("", "Any"), *((value, value) for value in values)])
    for name, choices in kind.choices().items():
        form.fields[name].widget = forms.Select(choices=[("", "Any"), *choices.items()])
    form.fields["search"].widget = forms.SearchInput({"placeholder": f"Such as {kind.EXAMPLE}"})
    labels = {name: text for name, text, _ in kind.BOUNDS}
    for name, field in form.fields.items():
        field.label = labels.get(name, name.capitalize())
        field.help_text = ""
