"""The home page: the form, and each step from it to a result."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from django.conf import settings
from django.contrib import messages
from django.core.exceptions import ValidationError as InvalidKey
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_http_methods
from rest_framework.exceptions import ValidationError

from analysis.models import Draft, Profile, Upload
from analysis.pages import examples
from analysis.pages.form_parts import Rows
from analysis.pages.forms import redirect_page, report_conversions, restore_form, store_form_and_sign_in, whole_number
from analysis.pages.selection.file_step import file_step
from analysis.pages.selection.form import WAYS, SelectForm
from analysis.pages.selection.mix import rearranged
from analysis.pages.selection.pasted import pasted_segments
from analysis.selection import drafts, profiles
from analysis.selection.loads import Data
from analysis.selection.serializers import MOST_CANDIDATES
from analysis.selection.service import example_request
from rvselect.api.errors import one_line
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.api.uploads import one_file
from rvselect.errors import InputError

EXAMPLES = {
    "indexing": "Indexing cycle",
    "rotary-table": "Rotary table",
    "arm-with-motor": "Arm with a motor",
    "strain-wave": "Strain wave",
}


@dataclass
class FormState:
    """The form with what goes with it: its file, and the profile that it edits."""

    form: SelectForm
    upload: Upload | None = None
    profile: Profile | None = None
    notice: str = ""
    example_way: str = ""
    """How the example that is marked in the form gives its duty."""
    leftovers: Sequence[examples.Leftover] = ()

    @property
    def file(self) -> Upload | Profile | None:
        return self.upload or (self.profile if self.profile and self.profile.file else None)


@require_http_methods(["GET", "HEAD", "POST"])
def select(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request, _opened(request))
    limit_anonymous_selections(request)
    if "list-all" in request.POST:
        return _list_all(request)
    posted: QueryDict = request.POST
    if file := one_file(request.FILES.getlist("file")):
        posted = posted.copy()
        # What was said about the last file need not hold for this one.
        for name in [name for name in posted if name.startswith("trace.") or name == "side"]:
            del posted[name]
        posted["upload"] = str(drafts.keep_upload(request, file, file.name or "").pk)
    if "sign-in" in posted:
        request.POST = posted  # type: ignore[assignment]
        return store_form_and_sign_in(request)
    if "product" in posted:
        return _page(request, _posted(request, rearranged(posted)))
    sheet = _posted(request, _settled(request, posted))
    try:
        if posted.get("pasted"):
            _paste(sheet, str(posted["pasted"]))
        elif "look" not in posted and not (file and sheet.form.way == "trace"):
            form = sheet.form
            if examples.has_own(form.fields[form.way]):
                sheet.leftovers = examples.leftovers(form, form.unused)
            if not sheet.leftovers:
                draft = _select(request, sheet)
                report_conversions(request, [form.fields[form.way], *form.conditions])
                return redirect_page(request, reverse("draft", args=[draft.pk]))
    except (InputError, ValidationError) as error:
        return _page(request, sheet, error)
    return _page(request, sheet)


def _list_all(request: HttpRequest) -> HttpResponse:
    """Selects again for a result that lists only the head of the ranking."""
    draft = _held(request, Draft, request.POST["list-all"])
    if draft is None:
        raise Http404
    try:
        draft = drafts.make_draft(request, draft.request | {"limit": MOST_CANDIDATES}, draft.upload, draft.profile)
    except (InputError, ValidationError) as error:
        messages.error(request, one_line(error))
    return redirect_page(request, f"{reverse('draft', args=[draft.pk])}#candidates")


def posted_state(request: HttpRequest) -> FormState:
    """The form as it was posted to another page, which goes on with its file and its conditions."""
    return _posted(request, _settled(request, request.POST))


def _opened(request: HttpRequest) -> FormState:
    if posted := restore_form(request):
        return _posted(request, posted)
    if "draft" in request.GET:
        draft = _held(request, Draft, request.GET["draft"])
        if draft is None:
            raise Http404
        sheet = FormState(SelectForm(draft.request, has_file=bool(draft.upload)), draft.upload, draft.profile)
        return sheet if draft.profile else _marked(sheet)
    if "profile" in request.GET:
        profile = _profile(request, request.GET["profile"])
        if profile is None:
            raise Http404
        return FormState(SelectForm(profile.request, has_file=bool(profile.file)), profile=profile)
    example = request.GET.get("example", "indexing")
    return _marked(FormState(SelectForm(example_request(example)))) if example in EXAMPLES else FormState(SelectForm())


def _marked(sheet: FormState) -> FormState:
    """While the duty is an example's, so are the conditions that came with it."""
    way = sheet.form.way
    for example in map(example_request, EXAMPLES):
        if example.get(way) == sheet.form.fields[way].value():
            examples.mark(sheet.form, SelectForm(example))
            sheet.example_way = way
    return sheet


def _settled(request: HttpRequest, posted: QueryDict) -> QueryDict:
    """A duty that is given in another way than the example's has nothing to do with the example's conditions."""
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


def _posted(request: HttpRequest, posted: QueryDict) -> FormState:
    """A file that has expired is not replaced by the profile's own: that would answer for another duty."""
    sheet = FormState(SelectForm(posted=posted), _held(request, Upload, posted.get("upload", "")))
    if any(part.from_example for part in sheet.form.root.inputs):
        sheet.example_way = str(posted.get("example-way", ""))
    if sheet.upload or not posted.get("upload"):
        sheet.profile = _profile(request, posted.get("profile", ""))
    return sheet


def _select(request: HttpRequest, sheet: FormState) -> Draft:
    if sheet.form.way != "trace":
        return drafts.make_draft(request, sheet.form.data, None, sheet.profile)
    if isinstance(sheet.file, Profile):
        with profiles.open_file(sheet.file) as file:
            sheet.upload = drafts.keep_upload(request, file, sheet.file.file_name)
    if sheet.upload is None:
        raise InputError(f"Choose a file. An upload is kept for {settings.DRAFT_HOURS} hours.", "trace")
    return drafts.make_draft(request, sheet.form.data, sheet.upload, sheet.profile)


def _paste(sheet: FormState, text: str) -> None:
    segments, sheet.notice = pasted_segments(text)
    table = sheet.form.fields["segments"] = Rows(sheet.form.fields["segments"].field, "segments", {})
    table.show(segments)


def _page(request: HttpRequest, sheet: FormState, error: InputError | ValidationError | None = None) -> HttpResponse:
    form = sheet.form
    context: Data = {"sheet": sheet, "form": form, "ways": WAYS, "examples": EXAMPLES}
    if sheet.file:
        try:
            with profiles.open_file(sheet.file) as file:
                context["step"] = file_step(form, file)
        except InputError as missing:
            form.add_errors(missing)
    if error:
        form.add_errors(error)
    for part in form.root.walk():
        # The file step and the selection may find the same fault, and a way that is not chosen has none.
        unchosen = part.path.startswith("trace") and form.way != "trace"
        part.errors[:] = (
            [] if unchosen else part.errors[:1] if part.path.startswith("trace.") else dict.fromkeys(part.errors)
        )
    signed_in = request.user.is_authenticated
    most_mb = min(settings.MAX_UPLOAD_MB, settings.MAX_UPLOAD_MB if signed_in else settings.MAX_ANONYMOUS_UPLOAD_MB)
    context |= {"failed": error is not None, "most_mb": most_mb, "most_mb_signed_in": settings.MAX_UPLOAD_MB}
    return render(request, "selection/select.html", context)


def _held(request: HttpRequest, model: type[drafts.Row], key: object) -> drafts.Row | None:
    with suppress(InvalidKey):
        return drafts.held(request, model).filter(pk=key).first() if key else None
    return None


def _profile(request: HttpRequest, number: object) -> Profile | None:
    return Profile.objects.readable(request.user).filter(pk=whole_number(number)).first()


posted_sheet = posted_state
