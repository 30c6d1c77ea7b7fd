"""The Select form with what goes with it, as it is opened from an address or posted by a browser."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from django.conf import settings
from django.contrib import messages
from django.http import Http404, HttpRequest, QueryDict
from rest_framework.fields import empty

from analysis.handover import Handed, LeftBehind
from analysis.models import Draft, Job, Profile, Upload
from analysis.pages import examples
from analysis.pages.form_inputs import Input
from analysis.pages.forms import restore_form, whole_number
from analysis.pages.selection.form import WAYS, SelectForm
from analysis.pages.selection.handovers import TO_ALL_AXES
from analysis.saved import drafts
from analysis.selection.service import example_request
from rvselect.errors import InputError

EXAMPLES = {
    "indexing": "Indexing cycle",
    "rotary-table": "Rotary table",
    "arm-with-motor": "Arm with a motor",
    "strain-wave": "Strain wave",
}


@dataclass
class FormState:
    """The Select form, its file, and the profile that it edits."""

    form: SelectForm
    upload: Upload | None = None
    profile: Profile | None = None
    opened_as: str = ""
    """The profile's snapshot when the edit began, by which a save knows that someone else has changed it."""
    example_way: str = ""
    """How the example that is marked in the form gives its duty."""
    leftovers: Sequence[examples.Leftover] = ()
    headings_digest: str = ""
    """Of the file that the form's columns and units were chosen for."""
    is_new_file: bool = False
    """Whether the file has replaced that one, and has not been read yet."""
    reading: Job | None = None
    """The job that is reading a large file, which the page waits for."""
    is_readable: bool = False
    """Whether this request has found that it need not wait for the file."""
    notices: list[tuple[str, str]] = field(default_factory=list)
    """What the last step did, each with its tone. The open tab shows them."""

    @property
    def file(self) -> Upload | Profile | None:
        """What holds the duty's file."""
        if self.upload:
            return self.upload
        return self.profile if self.profile and self.profile.file else None

    @property
    def unused(self) -> list[LeftBehind]:
        """What the user has entered that the selection does not use."""
        form = self.form
        # A mix begins as a copy of these two tabs, so they are not lost.
        copied = ("segments", "mechanism") if form.way == "mix" else ()
        filled = [way for way in form.unused if way not in (*copied, "trace") and _has_own_duty(form, way)]
        if form.way != "trace" and self.file:
            filled.append("trace")
        reason = f"Only the open tab, {WAYS[form.way]}, gives the duty."
        return [*(LeftBehind(way, WAYS[way], reason) for way in filled), *form.unused_conditions]

    def require_file(self) -> Upload | Profile:
        """Returns what holds the duty's file. Raises `InputError` if there is none."""
        if self.file is None:
            raise InputError(f"Choose a file. An upload is kept for {settings.DRAFT_HOURS} hours.", "trace")
        return self.file


def opened_state(request: HttpRequest) -> FormState:
    """Returns the form that an address asks for: a kept one, a draft's, a profile's, an example, or a blank one."""
    if posted := restore_form(request):
        return state_from(request, posted)
    if "draft" in request.GET:
        draft = drafts.held_by_key(request, Draft, request.GET["draft"])
        if draft is None:
            messages.warning(
                request, f"That result is gone. One that is not saved is kept for {settings.DRAFT_HOURS} hours."
            )
            return FormState(SelectForm())
        form = SelectForm(draft.request, has_file=bool(draft.upload))
        state = FormState(form, draft.upload, draft.profile, draft.opened_as)
        return state if draft.profile else _with_example_marked(state)
    if "profile" in request.GET:
        profile = _readable_profile(request, request.GET["profile"])
        if profile is None:
            raise Http404
        form = SelectForm(profile.request, has_file=bool(profile.file))
        return FormState(form, profile=profile, opened_as=profile.snapshot)
    example = request.GET.get("example", "indexing")
    if example not in EXAMPLES:
        return FormState(SelectForm())
    return _with_example_marked(FormState(SelectForm(example_request(example))))


def posted_state(request: HttpRequest, posted: QueryDict | None = None) -> FormState:
    """Returns the form that was posted, without the example's values that do not count."""
    return state_from(request, _without_unwanted_example(request, request.POST if posted is None else posted))


def state_from(request: HttpRequest, posted: QueryDict) -> FormState:
    """Returns the form exactly as it was posted."""
    state = FormState(SelectForm(posted=posted), drafts.held_by_key(request, Upload, posted.get("upload")))
    if any(part.from_example for part in state.form.root.inputs):
        state.example_way = str(posted.get("example-way", ""))
    # An upload that has expired must not give way to the profile's own file, which holds another duty.
    if state.upload or not posted.get("upload"):
        state.profile = _readable_profile(request, posted.get("profile"))
    state.opened_as = str(posted.get("opened-as", ""))
    state.headings_digest = str(posted.get("headings", ""))
    state.is_new_file = "new-file" in posted
    _forget_kind_of_last_axis(state, posted)
    return state


def all_axes_request(state: FormState) -> Handed:
    """Returns the request for every axis of the form's log. Raises `InputError` if the form is not ready."""
    state.require_file()
    state.form.way = "trace"
    request = state.form.data
    handed = TO_ALL_AXES.apply(request)
    trace = request.get("trace", {})
    if "joint_kind" in trace:
        # It was said of one axis, and the others may be of the other kind.
        own = {"trace": {"joint_kind": trace["joint_kind"]}}
        if "axis" in trace:
            handed.request["axes"] = {str(trace["axis"]): own}
        else:
            handed.request.setdefault("trace", {}).update(own["trace"])
    return Handed(handed.request, (*handed.left_behind, *state.unused))


def _forget_kind_of_last_axis(state: FormState, posted: QueryDict) -> None:
    """Blanks the kind of joint if the user has chosen another axis since they gave it."""
    kind = state.form.trace_parts["joint_kind"]
    assert isinstance(kind, Input)
    last_axis = posted.get("last-axis")
    if kind.text and last_axis and last_axis != posted.get("trace.axis") and kind.text == posted.get("last-joint-kind"):
        kind.text = ""
        state.notices.append(("info", f"“{kind.label}” was said of {last_axis}, and is blank again for this axis."))


def _has_own_duty(form: SelectForm, way: str) -> bool:
    part = form.fields[way]
    return part.value() is not empty and examples.has_own(part)


def _with_example_marked(state: FormState) -> FormState:
    """Marks the example's values, if the duty is an example's. The conditions that came with it are then too."""
    way = state.form.way
    for example in map(example_request, EXAMPLES):
        if example.get(way) == state.form.fields[way].value():
            examples.mark(state.form, SelectForm(example))
            state.example_way = way
    return state


def _without_unwanted_example(request: HttpRequest, posted: QueryDict) -> QueryDict:
    """Drops the example's values that the user declined, and its conditions if the duty is in another tab."""
    if "example-way" not in posted:
        return posted
    form = SelectForm(posted=posted)
    if examples.is_answered(posted) and not posted.keys() & {"look", "pasted"}:
        return examples.answered(form, posted)
    if form.way == posted["example-way"]:
        return posted
    if left := examples.leftovers(form, WAYS):
        messages.info(request, f"Left out, as the example's: {', '.join(part.title.lower() for part in left)}.")
    return examples.without(posted, [inner for part in form.conditions for inner in part.inputs])


def _readable_profile(request: HttpRequest, number: object) -> Profile | None:
    return Profile.objects.readable(request.user).filter(pk=whole_number(number)).first()
