"""Saves a draft of any kind, and tells its user if the work that they are editing has changed meanwhile."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_POST
from rest_framework.exceptions import ValidationError
from rest_framework.fields import Field

from analysis import access
from analysis.models import NAME_LENGTH, AxesDraft, AxisSet, Draft, Profile
from analysis.models.snapshots import changed_fields
from analysis.pages.forms import error_text, typed_name
from analysis.pages.saved.listing import address_of
from analysis.projects.services import chosen_project, remember_project
from analysis.reports.wording import cell_text
from analysis.robots.serializers import AxesSerializer
from analysis.saved import drafts
from analysis.saved.items import Filing
from analysis.selection.serializers import SelectionSerializer
from rvselect.api.labels import field_title, inner_fields
from rvselect.errors import InputError

ROUTES = {Draft: "draft", AxesDraft: "axes-draft"}
TYPED = ("name", "project", "new_project", "new_customer")
"""The fields of the form that saves."""


@dataclass(frozen=True)
class SaveForm:
    """What a draft's page needs in order to offer saving it."""

    action: str
    typed: Mapping[str, str]
    name: str
    edited: Profile | AxisSet | None
    """The work that the draft would update, if the user may change it."""
    changes: list[str]
    """What has changed in that work since its form was opened, in words."""

    @property
    def edited_address(self) -> str:
        """The address of the work that the draft would update."""
        return address_of(self.edited) if self.edited else ""


def save_form(request: HttpRequest, draft: Draft | AxesDraft) -> SaveForm:
    """Returns the state of a draft's form for saving."""
    edited = draft.edited
    if edited is not None:
        rows = type(edited).objects.filter(pk=edited.pk)
        edited = rows.editable(request.user).light().first()
    name = draft.typed.get("name") or (edited.name if edited else "")
    changes = _changes(edited, draft.opened_as) if edited and draft.opened_as else []
    return SaveForm(reverse(f"{ROUTES[type(draft)]}-save", args=[draft.pk]), draft.typed, name, edited, changes)


@require_POST
def save(request: HttpRequest, key: UUID, model: type[Draft | AxesDraft]) -> HttpResponse:
    """Saves a draft as new work, or with the button `update` in the work that it was opened from.

    The button `replace` updates too, over changes that the user has been shown. Its value is the snapshot with them.
    """
    back = reverse(ROUTES[model], args=[key])
    draft = drafts.held_by_key(request, model, key)
    if draft is None:
        return redirect(back)
    if request.user.is_authenticated:
        try:
            return _save(request, draft)
        except access.RefusedError as refusal:
            messages.error(request, f"{refusal} Your result is still here, and you can save it as new.")
        except (InputError, ValidationError) as error:
            messages.error(request, f"Nothing was saved. {error_text(error, _serializer(draft.edited or draft))}")
    typed = {name: typed_name(request.POST[name])[:NAME_LENGTH] for name in TYPED if name in request.POST}
    model.objects.filter(pk=key).update(typed=typed)
    return redirect(back) if request.user.is_authenticated else redirect_to_login(f"{back}#save")


def _save(request: HttpRequest, draft: Draft | AxesDraft) -> HttpResponse:
    """Saves a draft as a new item, or over the one that it was opened from."""
    posted = request.POST
    name = typed_name(posted.get("name", ""))
    if not 0 < len(name) <= NAME_LENGTH:
        raise InputError(f"Give it a name of at most {NAME_LENGTH} characters.")
    update = "update" in posted or "replace" in posted
    seen = posted.get("replace") or draft.opened_as
    filing = Filing(name, precondition=access.unchanged_since(seen) if seen else access.any_state)
    if "project" in posted:
        filing = replace(filing, project=chosen_project(request))
    saved = drafts.save_draft(draft, request.user, filing, update)
    remember_project(request, saved.project)
    messages.success(request, f"“{name}” is saved as revision {saved.revision}." if update else f"“{name}” is saved.")
    return redirect(address_of(saved))


def _serializer(work: Profile | AxisSet | Draft | AxesDraft) -> SelectionSerializer | AxesSerializer:
    return SelectionSerializer() if isinstance(work, Profile | Draft) else AxesSerializer()


def _changes(edited: Profile | AxisSet, opened_as: str) -> list[str]:
    fields = changed_fields(opened_as, edited.snapshot)
    if fields == ["revision"]:
        return [f"It has been saved or run again, as revision {edited.revision}."]
    return [_change_in_words(edited, field) for field in fields if field != "revision"]


def _change_in_words(edited: Profile | AxisSet, field: str) -> str:
    """Says what has become of one field of a profile or an axis set."""
    if field == "name":
        return f"Its name is now “{edited.name}”."
    if field == "project":
        return f"It is now in the project “{edited.project}”." if edited.project else "It is now in no project."
    if field in ("file", "urdf"):
        label = "URDF" if field == "urdf" else "file"
        file_name = getattr(edited, f"{field}_name", "")
        return f"Its {label} has been replaced by {file_name}." if file_name else f"Its {label} has been removed."
    steps = field.split(".")
    serializer = _serializer(edited)
    title = field_title(serializer, steps)
    value = edited.inputs.get(field)
    if value is None:
        return f"{title}: removed."
    if not isinstance(value, str | int | float):
        return f"{title}: changed."
    declared: Field = serializer
    for step in steps:
        declared = inner_fields(declared).get(step, declared)
    return f"{title}: now {cell_text(value, 6)} {getattr(declared, 'unit', '')}".strip() + "."
