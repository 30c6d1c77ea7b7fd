"""What the page of every saved result shows of its life cycle, and the buttons that act on saved work."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.contrib.auth.models import User
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.views.decorators.http import require_POST
from rest_framework.exceptions import ValidationError

from analysis import access
from analysis.exports import document_number
from analysis.models import AxisSet, Job, Profile, Project, SavedItem, SavedResult, Selection
from analysis.pages.forms import error_text
from analysis.pages.saved.listing import address_of, report_addresses
from analysis.projects.services import chosen_project, visible_project
from analysis.reports.document import Block, finding_blocks
from analysis.saved import axis_sets, drafts, items, jobs, profiles
from analysis.saved.kinds import KINDS, kind_of, title_of
from analysis.saved.standing import Standing, standing_of
from analysis.selection.serializers import SelectionSerializer
from rvselect.errors import InputError

MOST_REVISIONS_SHOWN = 50


@dataclass(frozen=True)
class Revision:
    """One line of a result's history."""

    result: SavedResult
    address: str
    outcome: str


@dataclass(frozen=True)
class LifeCycle:
    """Where a saved result stands, and what its reader may do with it."""

    result: SavedResult
    kind: str
    number: str
    reports: dict[str, str]
    standing: Standing
    notices: list[Block]
    project: Project | None
    may_edit: bool
    may_move: bool
    may_take_out: bool
    run_again: str
    """The address that runs it again, or nothing if the reader cannot."""
    history: list[Revision]
    """Newest first, with this result among them."""

    @property
    def running_again_helps(self) -> bool:
        """Whether running it again clears a finding. A design's job is run again with the materials that it had."""
        is_design = isinstance(self.result, Job) and self.result.kind != "robot"
        return bool(self.standing.corrections or (self.standing.changes and not is_design))


def life_cycle(request: HttpRequest, result: SavedResult, model: str = "") -> LifeCycle:
    """Returns what `saved/life_cycle.html` shows of a result."""
    kind = kind_of(result)
    standing = standing_of(result, model)
    may_edit = kind.all().editable(request.user).filter(pk=result.pk).exists()
    revisions = kind.all().readable(request.user).filter(lineage=result.lineage).light().order_by("-revision")
    return LifeCycle(
        result=result,
        kind=kind.name,
        number=document_number(result),
        reports=report_addresses(result),
        standing=standing,
        notices=finding_blocks(standing.findings),
        project=visible_project(request.user, result.project_id),
        may_edit=may_edit,
        may_move=may_edit and items.may_move(result, request.user),
        may_take_out=may_edit and result.project_id is not None and items.may_take_out(result, request.user),
        run_again=reverse(f"{kind.name}-run-again", args=[result.pk]) if _can_run_again(result, may_edit) else "",
        history=[Revision(row, address_of(row), kind.outcome(row)) for row in revisions[:MOST_REVISIONS_SHOWN]],
    )


def _can_run_again(result: SavedResult, may_edit: bool) -> bool:
    """Any reader can run a selection again, since it then becomes a draft of their own."""
    if isinstance(result, Job):
        return may_edit and not result.is_open
    return isinstance(result, Selection) or (may_edit and not result.superseded)


@contextmanager
def telling_refusals(request: HttpRequest) -> Iterator[None]:
    """Turns a service's refusal into a message on the next page, and goes on after the block."""
    try:
        yield
    except access.RefusedError as refusal:
        messages.error(request, str(refusal))
    except (InputError, ValidationError) as error:
        messages.error(request, error_text(error))


def item_to_change(request: HttpRequest, kind: str, pk: int) -> SavedItem:
    """Finds the item that a button names. Whether the user may change it is for the service to say."""
    if kind != "profile" and kind not in KINDS:
        raise Http404
    rows = Profile.objects.all() if kind == "profile" else KINDS[kind].all()
    return cast(SavedItem, get_object_or_404(rows.editable_or_own(request.user).light(), pk=pk))


@login_required
@require_POST
def select_profile(request: HttpRequest, pk: int) -> HttpResponse:
    """Selects for a profile as it is now."""
    return _select(request, cast(Profile, item_to_change(request, "profile", pk)))


@login_required
@require_POST
def run_selection_again(request: HttpRequest, pk: int) -> HttpResponse:
    """Selects again for a selection's own input.

    That is its profile's next revision if the profile still has that input and the user may change it. Otherwise it is
    a draft, and nothing saved changes.
    """
    selection = get_object_or_404(Selection.objects.readable(request.user), pk=pk)
    # The profile is read first, so that an edit in between shows in one or the other.
    profile = Profile.objects.editable(request.user).filter(lineage=selection.lineage).first()
    if profile and Selection.objects.current().filter(pk=pk, profile_edited=False).exists():
        return _select(request, profile, access.unchanged_since(profile.snapshot))
    with telling_refusals(request):
        draft = drafts.redraft(request, selection)
        messages.info(request, f"This is the input of revision {selection.revision}, selected today. It is not saved.")
        return redirect("draft", draft.pk)
    return redirect("selection", pk)


@login_required
@require_POST
def run_axes_again(request: HttpRequest, pk: int) -> HttpResponse:
    """Selects again for a saved robot or log, as its next revision."""
    axes = cast(AxisSet, item_to_change(request, "axes", pk))
    with telling_refusals(request):
        axes = axis_sets.run_set(axes, request.user, items.Filing(), {}, axis_sets.Files())
        messages.success(request, f"This is revision {axes.revision}, with today's catalog and method.")
    return redirect("axes", pk)


@login_required
@require_POST
def run_job_again(request: HttpRequest, pk: int) -> HttpResponse:
    """Queues a job's next revision."""
    job = cast(Job, item_to_change(request, "job", pk))
    with telling_refusals(request):
        return redirect("job", jobs.run_again(job, cast(User, request.user)).pk)
    return redirect("job", pk)


@login_required
@require_POST
def copy_profile(request: HttpRequest, pk: int) -> HttpResponse:
    """Gives the user a copy of a profile that they can read."""
    profile = get_object_or_404(Profile.objects.readable(request.user), pk=pk)
    with telling_refusals(request):
        messages.success(request, f"The copy is called “{profiles.copy_profile(profile, request.user)}”.")
    return redirect("profiles")


@login_required
@require_POST
def move(request: HttpRequest, shelf: str, pk: int) -> HttpResponse:
    """Moves a piece of work into the chosen project, or out of its own."""
    item = item_to_change(request, shelf, pk)
    with telling_refusals(request):
        moved = items.refile(item, request.user, items.Filing(project=chosen_project(request)))
        place = f"the project “{moved.project}”" if moved.project else "no project"
        messages.success(request, f"“{_title(item)}” is now in {place}.")
    is_readable = type(item).objects.readable(request.user).filter(pk=pk).exists()
    return _go_back(request, address_of(item) if is_readable else reverse("projects"))


@login_required
@require_POST
def delete_work(request: HttpRequest, kind: str, pk: int) -> HttpResponse:
    """Deletes a piece of work with all its revisions. A job that has no result goes alone."""
    item = item_to_change(request, kind, pk)
    with telling_refusals(request):
        if isinstance(item, Job) and item.status != Job.Status.SUCCEEDED:
            items.delete(item, request.user)
        else:
            items.delete_lineage(item, request.user)
        messages.success(request, f"“{_title(item)}” is deleted.")
    return _go_back(request, reverse("saved"))


@login_required
@require_POST
def delete_one(request: HttpRequest, pk: int, kind: str, then: str) -> HttpResponse:
    """Deletes one result or one profile, and shows the list `then`."""
    item = item_to_change(request, kind, pk)
    with telling_refusals(request):
        if isinstance(item, AxisSet):
            axis_sets.delete(item, request.user)
        else:
            items.delete(item, request.user)
        messages.success(request, f"“{_title(item)}” is deleted.")
    return _go_back(request, reverse(then))


def _select(
    request: HttpRequest, profile: Profile, precondition: access.Precondition = access.any_state
) -> HttpResponse:
    try:
        return redirect("selection", profiles.select_profile(profile, request.user, precondition).pk)
    except access.RefusedError as refusal:
        messages.error(request, str(refusal))
        return redirect("profiles")
    except (InputError, ValidationError) as error:
        fault = error_text(error, SelectionSerializer())
        messages.error(request, f"The profile needs a change before it can be selected. {fault}")
        return redirect(address_of(profile))


def _title(item: SavedItem) -> str:
    return title_of(item) if isinstance(item, SavedResult) else str(item)


def _go_back(request: HttpRequest, default: str) -> HttpResponse:
    """Redirects to the page of this site that the form names in `next`, or else to `default`."""
    wanted = request.POST.get("next", "")
    is_own = wanted.startswith("/") and wanted.isprintable() and url_has_allowed_host_and_scheme(wanted, None)
    return redirect(wanted if is_own else default)
