"""The home page: the Select form, and each step from it to a result."""

from typing import IO

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from rest_framework.exceptions import ValidationError

from analysis.handover import describe
from analysis.models import Draft, Profile
from analysis.pages import examples
from analysis.pages.form_inputs import Input
from analysis.pages.form_parts import RowsPart
from analysis.pages.forms import (
    error_text,
    redirect_page,
    report_conversions,
    report_left_behind,
    show_as_typed,
    store_form_and_sign_in,
)
from analysis.pages.log_reading import pending_reading
from analysis.pages.selection.file_step import FileStep, file_step
from analysis.pages.selection.form import MOTOR_SIDE, WAYS, SelectForm, select_serializer
from analysis.pages.selection.handovers import read_headings, to_new_file
from analysis.pages.selection.mix import with_product_change
from analysis.pages.selection.pasted import pasted_segments
from analysis.pages.selection.state import EXAMPLES, FormState, opened_state, posted_state, state_from
from analysis.saved import drafts
from analysis.selection import profiles
from analysis.selection.serializers import MOST_CANDIDATES
from rvselect.api.labels import with_labels
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.api.uploads import one_file
from rvselect.errors import InputError


@require_http_methods(["GET", "HEAD", "POST"])
def select(request: HttpRequest) -> HttpResponse:
    """Shows the form, takes a step within it, or selects and goes on to the result."""
    if request.method != "POST":
        return select_page(request, opened_state(request))
    limit_anonymous_selections(request)
    if "list-all" in request.POST:
        return _list_all(request)
    try:
        posted = _with_upload(request)
    except InputError as error:
        return select_page(request, posted_state(request), error)
    if "sign-in" in posted:
        return store_form_and_sign_in(request, posted=posted)
    if "product" in posted:
        return select_page(request, state_from(request, with_product_change(posted)))
    state = posted_state(request, posted)
    is_file_unseen = state.is_new_file and state.form.way == "trace"
    try:
        if posted.get("pasted"):
            _paste(state, str(posted["pasted"]), str(posted.get("pasted-into", "segments")))
        elif "look" not in posted and not is_file_unseen:
            return _submit(request, state)
    except (InputError, ValidationError) as error:
        return select_page(request, state, error)
    return select_page(request, state)


def select_page(
    request: HttpRequest, state: FormState, error: InputError | ValidationError | None = None
) -> HttpResponse:
    """Renders the form, with its file read as the form describes it, and with the error that refused it, if any."""
    form = state.form
    show_as_typed(request, form)
    step = _read_file(request, state) if state.file else None
    if error:
        form.add_errors(error)
        form.retry_at = request.path
    for part in form.fields["trace"].walk():
        if form.way != "trace":
            part.errors.clear()
        elif isinstance(part, Input):
            del part.errors[1:]  # the file step and the selection word one fault differently
    most_mb = settings.MAX_UPLOAD_MB
    if not request.user.is_authenticated:
        most_mb = min(most_mb, settings.MAX_ANONYMOUS_UPLOAD_MB)
    context = {
        "state": state,
        "form": form,
        "step": step,
        "ways": WAYS,
        "examples": EXAMPLES,
        "failed": error is not None,
        "most_mb": most_mb,
        "most_mb_signed_in": settings.MAX_UPLOAD_MB,
    }
    return render(request, "selection/select.html", context)


def _with_upload(request: HttpRequest) -> QueryDict:
    """Stores the files that came with the form, and returns the form with their key."""
    file = one_file(request.FILES.getlist("file"))
    if file is None:
        return request.POST
    posted = request.POST.copy()
    posted["upload"] = str(drafts.keep_upload(request, file, file.name or "").pk)
    posted["new-file"] = "1"
    return posted


def _submit(request: HttpRequest, state: FormState) -> HttpResponse:
    """Selects and goes to the result, unless the example's values must be asked about first."""
    form = state.form
    if examples.has_own(form.fields[form.way]):
        state.leftovers = examples.leftovers(form, form.unused)
    if state.leftovers:
        return select_page(request, state)
    upload = None
    if form.way == "trace":
        holder = state.require_file()
        with profiles.open_file(holder) as file:
            is_waiting = _must_wait(request, state, file)
        if is_waiting:
            return select_page(request, state)
        if isinstance(holder, Profile):
            state.upload = drafts.copy_to_upload(request, holder)
        upload = state.upload
    draft = drafts.make_draft(request, form.data, upload, state.profile, state.opened_as)
    report_conversions(request, [form.fields[form.way], *form.conditions])
    report_left_behind(request, state.unused)
    return redirect_page(request, reverse("draft", args=[draft.pk]))


def _list_all(request: HttpRequest) -> HttpResponse:
    """Selects again for a result that lists only the head of the ranking."""
    draft = drafts.held_by_key(request, Draft, request.POST["list-all"])
    if draft is None:
        raise Http404
    try:
        longer = draft.request | {"limit": MOST_CANDIDATES}
        draft = drafts.make_draft(request, longer, draft.upload, draft.profile, draft.opened_as)
    except (InputError, ValidationError) as error:
        messages.error(request, error_text(error, select_serializer()))
    return redirect_page(request, f"{reverse('draft', args=[draft.pk])}#candidates")


def _paste(state: FormState, text: str, path: str) -> None:
    """Replaces the table of segments at `path`, the form's own or a product's, with cells that have headings."""
    parts = state.form.parts_by_path()
    table = parts.get(path)
    if not (isinstance(table, RowsPart) and path.endswith("segments")):
        raise InputError("Cells with headings can be pasted only into a table of segments.")
    segments, notice = pasted_segments(text, path)
    table.replace(segments)
    state.notices.append(("info", with_labels(notice, select_serializer())))


def _read_file(request: HttpRequest, state: FormState) -> FileStep | None:
    """Returns the File tab's step, or None if the file is gone or still being read."""
    try:
        with profiles.open_file(state.require_file()) as file:
            if _must_wait(request, state, file):
                return None
            if state.is_new_file:
                _carry_to_new_file(state, file)
            step = file_step(state.form, file)
    except InputError as missing:
        state.form.add_errors(missing)
        return None
    state.headings_digest = step.headings_digest or state.headings_digest
    return step


def _must_wait(request: HttpRequest, state: FormState, file: IO[bytes]) -> bool:
    """Returns whether a job is reading the file. It asks once a request, since asking may start or end that job."""
    if not (state.reading or state.is_readable):
        state.reading = pending_reading(request, file, state.form.file_mapping)
        state.is_readable = state.reading is None
    return not state.is_readable


def _carry_to_new_file(state: FormState, file: IO[bytes]) -> None:
    """Blanks what was said of the last file and does not hold for this one, and says what stays and what goes."""
    form = state.form
    state.is_new_file = False
    said = {name: part.value() for name, part in form.trace_parts.items() if part.in_use}
    if not said:
        return
    handed = to_new_file(said, state.headings_digest, file)
    for item in handed.left_behind:
        part = form.trace_parts[item.path]
        assert isinstance(part, Input)
        part.text = ""
    carried = _carried_in_words(form)
    if carried and read_headings(said, file).digest == state.headings_digest:
        state.notices.append(("info", f"Read as the last file was. {carried}."))
    elif carried:
        state.notices.append(("warning", f"Check that this holds for the new file too. {carried}."))
    state.notices += [("warning", f"Not carried over: {line}") for line in describe(handed.left_behind)]


def _carried_in_words(form: SelectForm) -> str:
    parts = [part for part in form.fields["trace"].inputs if part.is_set]
    if form.side == "output":
        parts = [part for part in parts if part.path.removeprefix("trace.") not in MOTOR_SIDE]
    listed = [f"{part.label}: {dict(part.options).get(part.text, part.text)}" for part in parts]
    return "; ".join(["Logged at the motor", *listed] if form.side == "motor" else listed)
