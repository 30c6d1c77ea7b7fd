"""The admin of every kind of entry: saving with history, edit conflicts, search, import and export."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils import timezone

from catalog import history, services
from catalog.admin.forms import NUMBER_BOXES, EntryForm
from catalog.changes import differences, exact
from catalog.export import CONTENT_TYPES, export
from catalog.models import Entry, Row
from catalog.search import search

HISTORY_PAGE = 50
MOST_SHOWN = 500


def number_column(kind: type[Entry], name: str) -> Any:
    """Returns a column for the admin's list. The style sheet aligns it by the inner function's name."""

    def number(entry: Entry) -> str:
        value = getattr(entry, name)
        return "unknown" if value is None else exact(value)

    def numbers(entry: Entry) -> str:
        return ", ".join(map(exact, entry.as_row()[name])) or "unknown"

    if kind.NUMBERS[name].is_list:
        return admin.display(numbers, description=kind.label(name))
    return admin.display(number, description=kind.NUMBERS[name].heading, ordering=name)


class EntryAdmin(admin.ModelAdmin):
    form: type[EntryForm] = EntryForm
    formfield_overrides = NUMBER_BOXES
    save_as = True
    save_on_top = True
    actions: Any = ["export_xlsx", "export_csv"]
    search_fields = ["source"]  # Shows the box. `get_search_results` does the searching.

    class Media:
        css = {"all": ["catalog/admin.css"]}

    def get_urls(self) -> list[URLPattern]:
        views = {"history": self.all_history_view, "import": self.import_view, "export": self.export_view}
        return [*(self.route(name, view) for name, view in views.items()), *super().get_urls()]

    def get_list_display(self, request: HttpRequest) -> Any:
        kind = self.model
        return [kind.NAME, *kind.choices(), *(number_column(kind, name) for name in kind.LISTED)]

    def get_list_filter(self, request: HttpRequest) -> Any:
        return list(self.model.choices())

    def get_queryset(self, request: HttpRequest) -> QuerySet:
        return super().get_queryset(request).prefetch_related(*self.model.parts())

    def get_search_results(self, request: HttpRequest, queryset: QuerySet, search_term: str) -> tuple[QuerySet, bool]:
        if search_term:
            queryset = queryset.filter(pk__in=search(self.model, search_term, in_source=True))
        return queryset, False

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        kind = self.model
        sections = [(title, {"fields": names}) for title, names in kind.SECTIONS.items()]
        source = ["source", "reason"] if self.may_edit(request, obj) else ["source"]
        return [(None, {"fields": [kind.NAME, *kind.choices()]}), *sections, ("Source", {"fields": source})]

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural).capitalize()
        context = {"title": title, "may_import": self.has_change_permission(request)}
        return super().changelist_view(request, context | (extra_context or {}))

    def route(self, name: str, view: Any) -> URLPattern:
        """Returns the route of a page that is about all entries of the kind."""
        return path(
            f"{name.replace('_', '-')}/",
            self.admin_site.admin_view(view),
            name=f"catalog_{self.opts.model_name}_all_{name}",
        )

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
        """Returns one of the catalog's own admin pages."""
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "title": title}
        return TemplateResponse(request, f"admin/catalog/{template}.html", shared | context)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> forms.Field | None:
        if db_field.name == "source":
            kwargs["widget"] = forms.Textarea({"rows": 3, "class": "vLargeTextField"})
        return super().formfield_for_dbfield(db_field, request, **kwargs)

    def may_edit(self, request: HttpRequest, entry: Entry | None) -> bool:
        return entry is None or self.has_change_permission(request, entry)

    def changeform_view(
        self, request: Any, object_id: str | None = None, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        if request.method != "POST":
            return super().changeform_view(request, object_id, form_url, extra_context)
        context = dict(extra_context or {})
        with services.editing():
            if object_id and request.POST.get("opened") and "_saveasnew" not in request.POST:
                entry = self.get_object(request, unquote(object_id))
                if entry:
                    context |= self._meet_other_edit(request, entry)
                elif self.has_add_permission(request):
                    request.objection = "Someone deleted this entry while you were editing. Save to add it again."
                    object_id = None
                    form_url = reverse(f"admin:catalog_{self.opts.model_name}_add")
            return super().changeform_view(request, object_id, form_url, context)

    def _meet_other_edit(self, request: Any, entry: Entry) -> dict[str, Any]:
        """Holds the save back and merges two edits in the form, if the entry changed after its page was made."""
        opened = self.form.unseal(request.POST["opened"])
        current = entry.as_row()
        if opened == current:
            return {}
        request.objection = "Not saved: someone else changed this entry while you were editing."
        # A page from before an upgrade showed nothing in the added fields. After a new secret key, there is no telling.
        opened = self.model.blank_row() | opened if opened else current
        request.POST = self.get_form(request, entry, change=True).rebased(request.POST, opened, current)
        latest = history.events(self.model, list(history.records(self.model, entry.pk)[:1]))
        return {
            "conflict": {
                "differences": differences(self.model, opened, current),
                "latest": latest[0] if latest else None,
            }
        }

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)
        form.objection = getattr(request, "objection", "")
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """Does nothing: `save_related` writes the entry together with its inline rows, as one edit."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        values = form.values()
        for formset in formsets:
            values |= formset.values()
        stored = self.model.objects.get(pk=form.instance.pk) if change else None
        before = stored.as_row() if stored else None
        saved = services.save_one(self.model, stored, values, request.user, form.cleaned_data["reason"])
        form.instance.pk = saved.pk
        form.outcome = "; ".join(map(str, differences(self.model, before, saved.as_row()))) if before else "Added."

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        return form.outcome

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        entry = self.get_object(request, unquote(object_id))
        return self.all_history_view(request, entry) if entry else super().history_view(request, object_id)

    def all_history_view(self, request: HttpRequest, entry: Entry | None = None) -> HttpResponse:
        """Shows one entry's history, or that of all, deleted ones included."""
        if not self.has_view_or_change_permission(request, entry):
            raise PermissionDenied
        records = history.records(self.model, entry.pk if entry else None)
        page = Paginator(records, HISTORY_PAGE).get_page(request.GET.get("page"))
        events = history.events(self.model, list(page))
        alive = set(self.model.objects.filter(pk__in=[event.entry_id for event in events]).values_list("pk", flat=True))
        title = f"History of {entry or self.opts.verbose_name_plural}"
        return self.page(request, "history", title, entry=entry, page=page, events=events, alive=alive)

    def import_view(self, request: HttpRequest, as_printed: bool = False) -> HttpResponse:
        # Loaded on first use, so that every command starts quickly.
        from catalog.admin import import_page

        if not self.has_change_permission(request):
            raise PermissionDenied
        return import_page.view(self, request, as_printed)

    def export_view(self, request: HttpRequest) -> HttpResponse:
        if not self.has_view_or_change_permission(request):
            raise PermissionDenied
        return self._download(self.model.rows_by_id().values(), "csv" if request.GET.get("format") == "csv" else "xlsx")

    @admin.action(description="Export selected %(verbose_name_plural)s as xlsx", permissions=["view"])
    def export_xlsx(self, request: HttpRequest, entries: QuerySet) -> HttpResponse:
        return self._download(self.rows_of(entries), "xlsx")

    @admin.action(description="Export selected %(verbose_name_plural)s as CSV", permissions=["view"])
    def export_csv(self, request: HttpRequest, entries: QuerySet) -> HttpResponse:
        return self._download(self.rows_of(entries), "csv")

    def rows_of(self, entries: QuerySet) -> list[Row]:
        rows = self.model.rows_by_id()
        return [rows[pk] for pk in entries.values_list("pk", flat=True) if pk in rows]

    def _download(self, rows: Iterable[Row], extension: str) -> HttpResponse:
        name = f"{self.model.slug()}s-{timezone.localdate()}.{extension}"
        headers = {"Content-Disposition": f'attachment; filename="{name}"'}
        return HttpResponse(export(self.model, rows, extension), CONTENT_TYPES[extension], headers=headers)
