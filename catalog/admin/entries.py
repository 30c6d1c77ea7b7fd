"""What the reducer and material admins share: saving with history, edit conflicts, and the history pages."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import unquote
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse

from catalog import history, services
from catalog.admin.forms import NUMBER_BOXES, EntryForm
from catalog.changes import differences, exact
from catalog.models import NUMBERS, Entry

HISTORY_PAGE = 50
MOST_SHOWN = 500


def number_column(name: str) -> Any:
    """A sortable list column. The style sheet aligns it by the inner function's name."""

    def number(entry: Entry) -> str:
        value = getattr(entry, name)
        return "unknown" if value is None else exact(value)

    return admin.display(number, description=NUMBERS[name].heading, ordering=name)


class EntryAdmin(admin.ModelAdmin):
    form: type[EntryForm] = EntryForm
    formfield_overrides = NUMBER_BOXES
    save_as = True
    save_on_top = True

    class Media:
        css = {"all": ["catalog/admin.css"]}

    def get_urls(self) -> list[URLPattern]:
        return [self.route("history", self.all_history_view), *super().get_urls()]

    def route(self, name: str, view: Any) -> URLPattern:
        return path(
            f"{name.replace('_', '-')}/",
            self.admin_site.admin_view(view),
            name=f"catalog_{self.opts.model_name}_all_{name}",
        )

    def page(self, request: HttpRequest, template: str, title: str, **context: Any) -> TemplateResponse:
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
                    object_id, form_url = None, reverse(f"admin:catalog_{self.opts.model_name}_add")
            return super().changeform_view(request, object_id, form_url, context)

    def _meet_other_edit(self, request: Any, entry: Entry) -> dict[str, Any]:
        """If the entry changed after its page was made, holds the save back and merges the two edits in the form."""
        opened, current = self.form.unseal(request.POST["opened"]), entry.as_row()
        if opened == current:
            return {}
        request.objection = "Not saved: someone else changed this entry while you were editing."
        # A page from before an upgrade showed nothing in the added fields. After a new secret key, there is no telling.
        opened = self.model.blank_row() | opened if opened else current
        request.POST = self.get_form(request, entry, change=True).rebased(request.POST, opened, current)
        latest = history.events(self.model, list(history.records(self.model, entry.pk)[:1]))
        return {"conflict": {"differences": differences(opened, current), "latest": latest[0] if latest else None}}

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form: Any = super().get_form(request, obj, change, **kwargs)
        form.objection = getattr(request, "objection", "")
        return form

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        """`save_related` writes the entry together with its inline rows, as one edit."""

    def save_related(self, request: HttpRequest, form: Any, formsets: Any, change: bool) -> None:
        values = form.values()
        for formset in formsets:
            values |= formset.values()
        stored = self.model.objects.get(pk=form.instance.pk) if change else None
        before = stored.as_row() if stored else None
        saved = services.save_one(self.model, stored, values, request.user, form.cleaned_data["reason"])
        form.instance.pk = saved.pk
        form.outcome = "; ".join(map(str, differences(before, saved.as_row()))) if before else "Added."

    def construct_change_message(self, request: HttpRequest, form: Any, formsets: Any, add: bool = False) -> Any:
        return form.outcome

    def history_view(self, request: HttpRequest, object_id: str, extra_context: Any = None) -> HttpResponse:
        entry = self.get_object(request, unquote(object_id))
        return self.all_history_view(request, entry) if entry else super().history_view(request, object_id)

    def all_history_view(self, request: HttpRequest, entry: Entry | None = None) -> HttpResponse:
        """One entry's history, or that of all, deleted ones included."""
        if not self.has_view_or_change_permission(request, entry):
            raise PermissionDenied
        records = history.records(self.model, entry.pk if entry else None)
        page = Paginator(records, HISTORY_PAGE).get_page(request.GET.get("page"))
        events = history.events(self.model, list(page))
        alive = set(self.model.objects.filter(pk__in=[event.entry_id for event in events]).values_list("pk", flat=True))
        title = f"History of {entry or self.opts.verbose_name_plural}"
        return self.page(request, "history", title, entry=entry, page=page, events=events, alive=alive)
