"""The admin of what makers sell: unconfirmed ratings, retiring, and a reducer's ratios."""

from collections import Counter
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.defaultfilters import pluralize
from django.urls import URLPattern

from catalog import services
from catalog.admin.entries import MOST_SHOWN, EntryAdmin, number_column
from catalog.admin.forms import NUMBER_BOXES, ProductForm, RatioFormSet, ReducerForm, flag_name, reason_field
from catalog.changes import show
from catalog.columns import MOST_RATIOS
from catalog.models import Product, Ratio, Reducer, Row
from catalog.models.entry import row_version


class RatioInline(admin.TabularInline):
    """Whoever may see or edit a reducer may see or edit its ratios."""

    model = Ratio
    formset = RatioFormSet
    formfield_overrides = NUMBER_BOXES
    max_num = MOST_RATIOS

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return 0 if obj else 1

    def get_formset(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> Any:
        return super().get_formset(request, obj, validate_max=True, **kwargs)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return request.user.has_perm("catalog.change_reducer" if obj else "catalog.add_reducer")

    has_add_permission = has_delete_permission = has_change_permission


class ConfirmationFilter(admin.SimpleListFilter):
    title = "confirmation"
    parameter_name = "confirmed"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("no", "Has unconfirmed ratings"), ("yes", "Fully confirmed")]

    def queryset(self, request: HttpRequest, queryset: QuerySet) -> QuerySet:
        if self.value() == "yes":
            return queryset.filter(unconfirmed=[])
        return queryset.exclude(unconfirmed=[]) if self.value() == "no" else queryset


class ConfirmForm(forms.Form):
    """Starts with nothing ticked, so that one hasty click does not vouch for every value."""

    ratings = forms.MultipleChoiceField(
        widget=forms.CheckboxSelectMultiple, error_messages={"required": "Tick at least one rating."}
    )
    reason = reason_field("Checked against", "The maker's document, for the history.")

    def __init__(self, kind: type[Product], data: Any, rows: list[Row]) -> None:
        counts = Counter(name for row in rows for name in row["unconfirmed"])
        if data and "all" in data:
            data = data.copy()
            data.setlist("ratings", list(counts))
        super().__init__(data)
        ratings: Any = self.fields["ratings"]
        ratings.choices = [
            (name, f"{label} ({counts[name]})") for name, label in kind.CONFIRMABLE.items() if counts[name]
        ]


class ProductAdmin(EntryAdmin):
    form: Any = ProductForm
    search_help_text = "Searches model, series, maker and source."
    actions = ["confirm", "retire", "offer_again", *EntryAdmin.actions]

    def __init__(self, model: type[Product], admin_site: admin.AdminSite) -> None:
        super().__init__(model, admin_site)
        self.form = self.form.with_flags(model)

    def get_urls(self) -> list[URLPattern]:
        return [self.route("maker_table", self.maker_table_view), *super().get_urls()]

    def maker_table_view(self, request: HttpRequest) -> HttpResponse:
        """Shows the import page, set to take the table as the maker's own."""
        return self.import_view(request, as_printed=True)

    def view_on_site(self, entry: Product) -> str:
        return entry.get_absolute_url()

    def get_list_display(self, request: HttpRequest) -> Any:
        names = [name for place, name in enumerate(self.model.LISTED) if place < 2 or name == "mass_kg"]
        return ["model", "maker", *(number_column(self.model, name) for name in names), "unconfirmed_count", "status"]

    def get_list_filter(self, request: HttpRequest) -> Any:
        return [*self.model.shared_columns(), ConfirmationFilter, "retired"]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        kind = self.model
        identity = (
            None,
            {"fields": [*(name for name in kind.COLUMNS if name in (*kind.shared_columns(), "model")), "retired"]},
        )
        if not self.may_edit(request, obj):
            groups = [(title, {"fields": names}) for title, names in kind.SECTIONS.items()]
            return [identity, *groups, ("Source", {"fields": ["source", "unconfirmed_labels"]})]
        sections: list[tuple[str | None, dict[str, Any]]] = [
            (title, {"fields": [(name, flag_name(name)) for name in names], "classes": ["ratings"]})
            for title, names in kind.SECTIONS.items()
        ]
        sections[0][1]["description"] = (
            "Leave a rating empty if it is unknown. Untick “Unconfirmed” once you have seen it in the maker's document."
        )
        if flags_of_parts := tuple(flag_name(name) for name in kind.CONFIRMABLE if name not in kind.stored_fields()):
            sections.insert(0, (None, {"fields": [flags_of_parts]}))
        return [identity, *sections, ("Source", {"fields": ["source", "reason"]})]

    @admin.display(description="Unconfirmed")
    def unconfirmed_count(self, entry: Product) -> str:
        count = len(entry.unconfirmed)
        return f"{count} rating{pluralize(count)}" if count else "none"

    @admin.display(description="Unconfirmed")
    def unconfirmed_labels(self, entry: Product) -> str:
        return ", ".join(map(entry.label, entry.unconfirmed)) or "none"

    @admin.display(description="Status", ordering="retired")
    def status(self, entry: Product) -> str:
        return "Retired" if entry.retired else "Offered"

    @admin.action(description="Retire selected %(verbose_name_plural)s", permissions=["change"])
    def retire(self, request: HttpRequest, entries: QuerySet) -> None:
        count = services.set_retired(self.model, _ids(entries), True, request.user)
        self.message_user(request, f"Retired {self._counted(count)}.")

    @admin.action(description="Offer selected %(verbose_name_plural)s again", permissions=["change"])
    def offer_again(self, request: HttpRequest, entries: QuerySet) -> None:
        count = services.set_retired(self.model, _ids(entries), False, request.user)
        self.message_user(request, f"Brought back {self._counted(count)}.")

    @admin.action(description="Confirm ratings of selected %(verbose_name_plural)s…", permissions=["change"])
    def confirm(self, request: HttpRequest, entries: QuerySet) -> HttpResponse | None:
        """Shows the values first, and confirms only values that the user has seen."""
        kind = self.model
        with services.editing():
            entries = entries.exclude(unconfirmed=[])
            ids = _ids(entries)
            rows = sorted(self.rows_of(entries), key=lambda row: row["model"])
            if not rows:
                message = f"The selected {self.opts.verbose_name_plural} have no unconfirmed ratings."
                self.message_user(request, message, messages.INFO)
                return None
            if len(rows) > MOST_SHOWN:
                self.message_user(request, f"Confirm at most {self._counted(MOST_SHOWN)} at a time.", messages.ERROR)
                return None
            seen = request.POST.get("seen")
            version = row_version({"rows": rows})
            form = ConfirmForm(kind, request.POST if seen else None, rows)
            if seen == version and form.is_valid():
                reason = form.cleaned_data["reason"] or "Confirmed"
                count = services.confirm(kind, ids, form.cleaned_data["ratings"], request.user, reason)
                self.message_user(request, f"Confirmed ratings of {self._counted(count)}.")
                return None
        values = [
            (row["model"], [(kind.label(name), show(kind, name, row[name])) for name in row["unconfirmed"]])
            for row in rows
        ]
        context = {"ids": ids, "version": version, "overtaken": seen not in (None, version)}
        return self.page(request, "confirm", "Confirm ratings", form=form, values=values, **context)

    def _counted(self, count: int) -> str:
        return f"{count} {self.opts.verbose_name if count == 1 else self.opts.verbose_name_plural}"


@admin.register(Reducer)
class ReducerAdmin(ProductAdmin):
    form = ReducerForm
    inlines = [RatioInline]


def _ids(entries: QuerySet) -> list[int]:
    return list(entries.values_list("pk", flat=True))
