"""The form's page, and each step from it to a result or a job."""

from dataclasses import replace
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.core.files import File
from django.core.files.uploadedfile import UploadedFile
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from rest_framework.exceptions import ValidationError

from analysis.handover import LeftBehind
from analysis.jobs import services
from analysis.kinds.robot import unpacked
from analysis.models import NAME_LENGTH, AxesDraft, AxisSet, Job, Profile, Upload
from analysis.pages import examples, forms
from analysis.pages.axes.allowances import urdf_download
from analysis.pages.axes.form import CARRIED, MOST_OWN, MOTIONS, MOVE_FIELDS, SOURCES, AxesForm, RobotForm
from analysis.pages.axes.handovers import carry_over, carry_to_new_log, removals_in
from analysis.pages.axes.joints import Json
from analysis.pages.axes.subject import Subject, source_of
from analysis.pages.form_inputs import Input
from analysis.pages.log_reading import opening_progress, pending_opening
from analysis.pages.selection.select import select_page
from analysis.pages.selection.state import all_axes_request, posted_state
from analysis.reports import html
from analysis.reports.document import Plot, finding_blocks
from analysis.robots import plots
from analysis.robots.description import describe_urdf
from analysis.robots.document import in_words
from analysis.robots.records import StoredAxes, UrdfDescription
from analysis.robots.service import select_axes
from analysis.robots.templates import TemplateSerializer
from analysis.saved import drafts
from analysis.selection.service import current_catalog
from rvselect.api.errors import field_errors
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.api.uploads import one_file
from rvselect.errors import InputError, TooLargeError


@require_http_methods(["GET", "HEAD", "POST"])
def robot(request: HttpRequest) -> HttpResponse:
    """Shows the form, changes it for another file, robot or axis, or selects."""
    if request.method != "POST":
        return _page(request, *_opened(request))
    limit_anonymous_selections(request)
    posted = request.POST
    subject = Subject.sent_with(request, posted)
    if "poll" in posted:
        return opening_progress(request, subject.log)
    last_log = subject.log
    log = one_file(request.FILES.getlist("file"))
    if log:
        subject.log = drafts.keep_upload(request, log, log.name)
    form = subject.posted_form(posted)
    try:
        _check_uploads(request, subject)
        if log:
            _take_new_log(request, form, last_log, subject.log)
        return _next_step(request, subject, form)
    except (InputError, ValidationError) as error:
        form.add_errors(error)
        return _page(request, subject, form)


def _take_new_log(request: HttpRequest, form: AxesForm, last: Upload | None, new: Upload | None) -> None:
    """Makes an uploaded log the form's motion, with those choices for the last log that still hold."""
    if isinstance(form, RobotForm):
        form.motion = "log"
    if last and new:
        forms.report_left_behind(request, carry_to_new_log(form, last, new))


def _next_step(request: HttpRequest, subject: Subject, form: AxesForm) -> HttpResponse:
    """Does what the posted form asks for. Unless a file or a button changes the form, that is to select."""
    posted = request.POST
    if isinstance(form, RobotForm):
        if "urdf" in request.FILES or posted.get("source", form.source) != form.source:
            return _page(request, *_with_another_robot(request, subject, form))
        if "download-urdf" in posted and form.template:
            return _template_download(form)
    if "file" in request.FILES:
        return _page(request, subject, form, focus="log")
    if "look" in posted or "drop-own" in posted:
        return _page(request, subject, form, focus=_added_axis(request, form))
    if "sign-in" in posted:
        return forms.store_form_and_sign_in(request)
    uses_log = not isinstance(form, RobotForm) or form.motion == "log"
    reading = pending_opening(request, subject.log) if uses_log else None
    if reading and reading.status == Job.Status.RUNNING:
        return _page(request, subject, form, focus="log")
    address = _run(request, subject, form)
    if address is None:
        return forms.store_form_and_sign_in(request)
    forms.report_left_behind(request, form.unused_conditions)
    forms.report_conversions(request, [form.root])
    return forms.redirect_page(request, address)


@require_POST
def from_select(request: HttpRequest) -> HttpResponse:
    """Selects for every axis of the File tab's log, with its columns, units and conditions."""
    limit_anonymous_selections(request)
    state = posted_state(request)
    subject = Subject(source=None, log=state.upload)
    try:
        handed = all_axes_request(state)
        if isinstance(state.file, Profile):
            subject.log = drafts.copy_to_upload(request, state.file)
        address = _select(request, subject, handed.request)
    except (InputError, ValidationError) as error:
        return select_page(request, state, error)
    forms.report_left_behind(request, handed.left_behind)
    forms.report_conversions(request, state.form.conditions)
    return forms.redirect_page(request, address)


@require_safe
def drawing(request: HttpRequest) -> HttpResponse:
    """Draws the form's URDF at a pose of zeros."""
    limit_anonymous_selections(request)
    subject = Subject.sent_with(request, request.GET)
    if subject.robot is None or (request.GET.get("urdf-key") and not subject.urdf):
        raise Http404
    return html.svg_response(_at_zero(subject.robot))


def _at_zero(described: UrdfDescription) -> Plot:
    return plots.robot_plot(described["drawing"], "With every joint at zero", height=2.6)


def _check_uploads(request: HttpRequest, subject: Subject) -> None:
    """Refuses a form whose files have been cleared away, so that the example never stands in for a user's robot."""
    has_lost_urdf = request.POST.get("urdf-key") and not subject.urdf and "urdf" not in request.FILES
    if has_lost_urdf or (request.POST.get("file-key") and not subject.log):
        raise InputError(f"Upload the file again. An upload is kept for {settings.DRAFT_HOURS} hours.")


def _added_axis(request: HttpRequest, form: AxesForm) -> str:
    """Returns the id of the fields that one axis has just been given, or that of their fold if an axis lost its own."""
    if "drop-own" in request.POST:
        return form.fields["axes"].id
    added = [name for name in form.own if not any(key.startswith(f"axes.{name}.") for key in request.POST)]
    return form.group("axes", added[-1]).id if added else ""


def _opened(request: HttpRequest) -> tuple[Subject, AxesForm]:
    """Returns the form that an address asks for: one kept for signing in, a result's input, or an example."""
    posted = forms.restore_form(request)
    if posted:
        subject = Subject.sent_with(request, posted)
        return subject, subject.posted_form(posted)
    earlier = _earlier_input(request)
    if earlier is None:
        asked = request.GET.get("template", "")
        subject = Subject(source=asked if asked in SOURCES else "urdf")
        given = subject.example
    else:
        subject, given = earlier
        forms.report_left_behind(request, removals_in(given))
    if "find-motors" in request.GET:
        given = {"motor": {"search": {}}} | given
    form = subject.form_for(given)
    if isinstance(form, RobotForm):
        if earlier is None:
            form.motion = "range"
        else:
            _restore_unused_moves(request, form)
        if not subject.saved:
            examples.mark(form, subject.form_for(subject.example))
    forms.show_as_typed(request, form)
    return subject, form


def _earlier_input(request: HttpRequest) -> tuple[Subject, Json] | None:
    """Returns the files and the request of a draft, a saved result or a job. An edit works on copies of the files."""
    asked = request.GET
    if "draft" in asked:
        draft = drafts.held_by_key(request, AxesDraft, asked["draft"])
        if draft is None:
            raise Http404
        subject = _subject_of(draft.request, draft.result)
        subject = replace(subject, urdf=draft.urdf, log=draft.file, saved=draft.saved, opened_as=draft.opened_as)
        return subject, draft.request
    if "saved" in asked:
        latest = AxisSet.objects.readable(request.user).filter(superseded=False)
        saved = get_object_or_404(latest, pk=forms.whole_number(asked["saved"]))
        subject = replace(_subject_of(saved.request, saved.result), saved=saved, opened_as=saved.snapshot)
        subject.urdf = drafts.copy_to_upload(request, saved, "urdf") if saved.urdf else None
        subject.log = drafts.copy_to_upload(request, saved, "file") if saved.file else None
        return subject, saved.request
    if "job" in asked:
        job = get_object_or_404(Job.objects.readable(request.user), pk=forms.whole_number(asked["job"]), kind="robot")
        urdf = unpacked(job.resolved["urdf"])
        log = unpacked(job.resolved["file"])
        is_robot = urdf is not None or "robot" in job.input
        subject = Subject(source_of(job.input) if is_robot else None, logged_axes=_axis_names(job.result))
        subject.job_name = job.name
        subject.urdf = drafts.keep_upload(request, File(urdf), "robot.urdf") if urdf else None
        subject.log = drafts.keep_upload(request, File(log), "log") if log else None
        return subject, job.input
    return None


def _subject_of(given: Json, result: StoredAxes) -> Subject:
    return Subject(source_of(given) if result["robot"] else None, logged_axes=_axis_names(result))


def _axis_names(result: StoredAxes | None) -> list[str]:
    return [axis["name"] for axis in result["axes"]] if result else []


def _with_another_robot(request: HttpRequest, old: Subject, form: RobotForm) -> tuple[Subject, RobotForm]:
    """Returns the form for a new URDF or another source. The user's inputs go along, and an example's do not."""
    new = _next_subject(request, old)
    assert new.robot is not None
    is_new_file = new.urdf is not old.urdf
    from_example = _example_inputs(form)
    typed = examples.without(request.POST, from_example)
    if form.source != new.source:  # each source has a table of its own, which is set aside
        for part in form.table.inputs:
            typed.pop(part.name, None)
    own_form = old.posted_form(typed)
    assert isinstance(own_form, RobotForm)
    given = own_form.typed_data
    if old.used_urdf:
        for name in given["robot"].keys() & CARRIED:
            given["robot"][name].setdefault("link", form.robot["tool_link"])

    carried = carry_over(given, form.robot, new.robot, is_new_file)
    example = new.example
    handed = example | carried.request | {"robot": example.get("robot", {}) | carried.request.get("robot", {})}
    next_form = new.form_for(handed)
    assert isinstance(next_form, RobotForm)
    examples.mark(next_form, new.form_for(example))
    next_form.take_texts(form, request.POST)
    if is_new_file and old.is_example and next_form.offers_generic_moves and next_form.motion == "moves":
        next_form.motion = "range"

    forms.report_left_behind(request, [*carried.left_behind, *_examples_beside_own_values(form)])
    if carried.renamed:
        pairs = ", ".join(f"'{was}' is now '{now}'" for was, now in carried.renamed.items())
        messages.info(request, f"By their places in the robot, {pairs}. Your inputs have gone along: check them.")
    return new, next_form


def _next_subject(request: HttpRequest, old: Subject) -> Subject:
    """Returns the subject with the uploaded URDF, which is kept only if it can be read, or with the chosen source."""
    upload = request.FILES.get("urdf")
    if not isinstance(upload, UploadedFile):
        chosen = str(request.POST["source"])
        return replace(old, source=chosen if chosen in SOURCES else "urdf")
    described = describe_urdf(upload)
    new = replace(old, source="urdf", urdf=drafts.keep_upload(request, upload, upload.name or "robot.urdf"))
    new.robot = described
    return new


def _example_inputs(form: RobotForm) -> list[Input]:
    """Returns the inputs that hold an example's values. Moves that the user has edited are theirs as a whole."""
    motion = [form.group("robot").fields[name] for name in MOVE_FIELDS]
    edited = [inner for part in motion for inner in part.inputs] if any(map(examples.has_own, motion)) else []
    return [part for part in form.root.inputs if part.from_example and part not in edited]


def _examples_beside_own_values(form: RobotForm) -> list[LeftBehind]:
    """Returns the example's values in a tool or payload that the user edited, and may have relied on."""
    groups = [form.group("robot", name) for name in CARRIED]
    parts = [part for group in groups if examples.has_own(group) for part in group.inputs if part.from_example]
    return [LeftBehind(part.path, _title(form, part), "Only the example had a value there.") for part in parts]


def _title(form: RobotForm, part: Input) -> str:
    """Returns a field's name in words, such as "Payload, Mass"."""
    return form.title(part).removeprefix("Robot, ").removeprefix("Dimensions, ")


def _template_download(form: RobotForm) -> HttpResponse:
    try:
        return urdf_download(TemplateSerializer().run_validation(form.data["robot"]["template"]))
    except ValidationError as error:
        fault = field_errors(error)[0]
        raise InputError(fault["message"], f"robot.template.{fault['field']}") from None


def _run(request: HttpRequest, subject: Subject, form: AxesForm) -> str | None:
    """Selects, and returns the address of the result or of its job. Returns None if a job needs signing in."""
    data = form.data
    if not isinstance(form, RobotForm):
        return _select(request, subject, data)
    if form.motion != "log":
        subject = replace(subject, log=None)
    elif subject.log is None:
        raise InputError(f"Choose a log, or go back to “{MOTIONS['range']}”.")
    try:
        address = _select(request, subject, data)
    except TooLargeError as error:
        if "job_kind" not in error.details:
            raise
        messages.info(request, "This is too much to work out at once, so it runs as a job.")
        return _submit_job(request, subject, data) if request.user.is_authenticated else None
    _report_unused(request, subject, form)
    _store_unused_moves(request, form, address)
    return address


def _select(request: HttpRequest, subject: Subject, data: Json) -> str:
    with subject.files() as files:
        result = select_axes(data, files.file, files.urdf).stored()
    draft = drafts.make_axes_draft(
        request, data, result, subject.used_urdf, subject.log, subject.saved, subject.opened_as
    )
    return reverse("axes-draft", args=[draft.pk])


def _submit_job(request: Any, subject: Subject, data: Json) -> str:
    """Starts a job, and returns its address. It is in no project, so that a trial reaches no customer unasked."""
    earlier_name = subject.saved.name if subject.saved else subject.job_name
    with subject.files() as files:
        name = earlier_name or (files.urdf.name if files.urdf else None) or SOURCES[source_of(data)]
        job = services.submit(request.user, "robot", data, files.file, name[:NAME_LENGTH], urdf=files.urdf)
    if earlier_name:
        messages.warning(request, f"This job is new work, in no project. The saved “{earlier_name}” is unchanged.")
    return reverse("job", args=[job.pk])


def _report_unused(request: HttpRequest, subject: Subject, form: RobotForm) -> None:
    """Says which typed values had no effect, and which of a template's example values went into the user's robot."""
    sent = form.data["robot"]
    if form.motion == "moves" and "moves" not in sent:
        messages.info(request, "You gave no moves of your own, so the robot is sized for anything in its range.")
    if "envelope" not in sent and form.typed_data["robot"]["envelope"]:
        reason = "They count only when the peaks are checked over the whole range."
        forms.report_left_behind(request, [LeftBehind("robot.envelope", "Ranges, speeds and ramps", reason)])
    robot = form.group("robot")
    if not subject.is_example and (examples.has_own(robot.fields["template"]) or examples.has_own(form.table)):
        used = [part for name in sent.keys() & robot.fields.keys() for part in robot.fields[name].inputs]
        titles = sorted(_title(form, part) for part in used if part.from_example)
        if titles:
            messages.warning(request, f"Still the example's values: {'; '.join(titles)}.")


def _store_unused_moves(request: HttpRequest, form: RobotForm, address: str) -> None:
    """Remembers moves that were typed and not used, so that they are still there under "Change the input"."""
    typed = form.typed_data["robot"]
    if form.motion != "moves" and "moves" in typed:
        moves = {name: typed[name] for name in MOVE_FIELDS if name in typed}
        request.session["unused_moves"] = {"address": address, "robot": moves}


def _restore_unused_moves(request: HttpRequest, form: RobotForm) -> None:
    stored = request.session.get("unused_moves")
    if stored and f"/{request.GET.get('draft')}/" in stored["address"]:
        form.show_moves(stored["robot"])


def _page(request: HttpRequest, subject: Subject, form: AxesForm, focus: str = "") -> HttpResponse:
    """Renders the form. `focus` is the id of what has just been added, which the page then opens at."""
    has_room = len(form.own) < MOST_OWN
    context: Json = {
        "subject": subject,
        "form": form,
        "reading": pending_opening(request, subject.log),
        "focus": "" if form.errors else focus,
        "own": form.group("axes").fields,
        "others": [name for name in subject.axes if name not in form.own and has_room],
        # A form whose upload has expired keeps its key, so that it is refused until the file is sent again.
        "urdf_key": subject.urdf.pk if subject.urdf else request.POST.get("urdf-key"),
    }
    if isinstance(form, RobotForm):
        context |= _robot_context(subject, form)
    return render(request, "axes/form.html", context)


def _robot_context(subject: Subject, form: RobotForm) -> Json:
    picture = reverse("robot-drawing", query={"urdf-key": str(subject.urdf.pk)} if subject.urdf else None)
    dimensions = form.template.dimensions if form.template else []
    return {
        "sources": SOURCES,
        "motions": MOTIONS,
        "joints": [(joint, form.table.fields[joint["name"]]) for joint in form.robot["joints"]],
        "dimensions": [(one.letter, form.group("robot", "template").fields[one.name]) for one in dimensions],
        "models": [row["model"] for row in current_catalog().rows if not row["retired"]],
        "drawing": html.render_block(_at_zero(form.robot), picture),
        "findings": [] if form.template else finding_blocks(in_words(form.robot["findings"])),
    }
