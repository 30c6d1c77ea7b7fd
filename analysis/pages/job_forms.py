"""The pages that start a calculation: the choice of kinds, and a form for each."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_http_methods, require_safe
from rest_framework.exceptions import ValidationError
from rest_framework.fields import Field, empty
from rest_framework.serializers import Serializer

from analysis.handover import describe
from analysis.jobs import services
from analysis.jobs.inputs import example_input, resolve_input
from analysis.jobs.kind import FollowUp, JobKind, Submission
from analysis.jobs.registry import get_kind, kind_names
from analysis.kinds.design.from_duty import left_behind_at
from analysis.models import NAME_LENGTH, Job, Profile
from analysis.pages import examples
from analysis.pages.form_inputs import Choices
from analysis.pages.form_parts import RowsPart
from analysis.pages.forms import (
    Form,
    redirect_page,
    report_conversions,
    restore_form,
    show_as_typed,
    store_form_and_sign_in,
    typed_name,
    whole_number,
)
from analysis.projects.services import chosen_project, remember_project
from catalog.selectors import default_material_name, material_names
from rvselect.api.parsers import load_json
from rvselect.errors import InputError


@require_safe
def kinds(request: HttpRequest) -> HttpResponse:
    """Lists the kinds of job."""
    return render(request, "jobs/kinds.html", {"kinds": [get_kind(name) for name in kind_names()]})


@require_http_methods(["GET", "HEAD", "POST"])
def new_job(request: HttpRequest, kind: str) -> HttpResponse:
    """Shows a kind's form, and submits it. Anyone may fill it in, but running it needs a user."""
    if kind == "robot":
        return redirect(reverse("robot", query={"job": request.GET["job"]} if "job" in request.GET else None))
    if kind not in kind_names():
        raise Http404
    job_kind = get_kind(kind)
    make = partial(Form, _serializer(job_kind), choices=_choices(request, job_kind))
    if request.method != "POST":
        if posted := restore_form(request):
            return _page(request, job_kind, make(posted=posted), name=posted.get("job-name", ""))
        return _opened(request, job_kind, make)
    if "look" in request.POST:
        return _page(request, job_kind, make(posted=request.POST), name=request.POST.get("job-name", ""))
    if not request.user.is_authenticated or "sign-in" in request.POST:
        return store_form_and_sign_in(request)
    form = make(posted=request.POST)
    sheet = request.FILES.get("file")
    name = typed_name(request.POST.get("job-name", ""))[:NAME_LENGTH]
    replaced = _tables(job_kind) if sheet else []
    if is_answered := examples.is_answered(request.POST):
        form = make(posted=examples.answered(form, request.POST))
    is_own = not is_answered and (sheet or examples.has_own(form.root))
    data = {field: value for field, value in form.data.items() if field not in replaced}
    try:
        project = chosen_project(request)
        if is_own and (leftovers := examples.leftovers(form, replaced)):
            return _page(request, job_kind, form, name=name, leftovers=leftovers)
        job = services.submit(request.user, kind, data, sheet, name, project)
    except (InputError, ValidationError) as error:
        form.add_errors(error)
        return _page(request, job_kind, form, name=name)
    remember_project(request, job.project)
    report_conversions(request, [part for field, part in form.fields.items() if field not in replaced])
    return redirect_page(request, reverse("job", args=[job.pk]))


def next_steps(job: Job, user: Any) -> dict[int, FollowUp]:
    """Returns the steps that a result leads on to, by number, less those that would refuse their input."""
    steps = get_kind(job.kind).follow_ups(job.resolved, job.result)
    return {number: step for number, step in enumerate(steps) if step.needs_more or _is_accepted(step, user)}


def _is_accepted(step: FollowUp, user: Any) -> bool:
    try:
        resolve_input(get_kind(step.kind), step.input, Submission(user))
    except (InputError, ValidationError):
        return False
    return True


def _page(request: HttpRequest, kind: JobKind, form: Form, **context: Any) -> HttpResponse:
    show_as_typed(request, form)
    has_example = any(part.from_example for part in form.root.inputs)
    return render(request, "jobs/new.html", context | {"kind": kind, "form": form, "has_example": has_example})


def _opened(request: HttpRequest, kind: JobKind, make: Callable[..., Form]) -> HttpResponse:
    """Shows the form filled in: from an earlier job or its next step, from the address, or with the example.

    An earlier job is named by its number, since its input may be too long for an address.
    """
    asked = request.GET
    example = example_input(kind)
    if "after" in asked:
        job = _earlier_job(request, asked["after"], status=Job.Status.SUCCEEDED)
        step = _step(job, asked)
        if step is None or step.kind != kind.name:
            raise Http404
        return _page(
            request, kind, make(step.input), earlier=job, step=step, name=job.name, left=describe(step.left_behind)
        )
    if "job" in asked:
        job = _earlier_job(request, asked["job"], kind=kind.name)
        form = make({name: job.resolved[name] for name in _tables(kind) if name in job.resolved} | job.input)
        if form.data == make(example).data:
            examples.mark(form, form)
        return _page(request, kind, form, earlier=job, name=job.name)
    if "input" not in asked and asked.get("example") != "blank":
        form = make(example)
        examples.mark(form, form)
        return _page(request, kind, form)
    form = make({name: field.initial for name, field in kind.serializer().fields.items() if _has_start(field)})
    try:
        form.root.show(load_json(asked.get("input", "{}")))
    except InputError as error:
        form.add_errors(InputError(f"The input in the address cannot be used. {error.message}"))
    return _page(request, kind, form, left=describe(left_behind_at(asked.getlist("left")[:50])))


def _has_start(field: Field) -> bool:
    """Returns whether a blank form starts with this field filled in.

    Such a field has an `initial`, because the API's default must stay as it was released.
    """
    return bool(field.initial) and not callable(field.initial)


def _earlier_job(request: HttpRequest, number: object, **conditions: str) -> Job:
    return get_object_or_404(Job.objects.readable(request.user), pk=whole_number(number), **conditions)


def _step(job: Job, asked: QueryDict) -> FollowUp | None:
    kind = get_kind(job.kind)
    if "alternative" in asked:
        number = whole_number(asked["alternative"])
        return kind.alternative(job.resolved, job.result, number) if number >= 0 else None
    return dict(enumerate(kind.follow_ups(job.resolved, job.result))).get(whole_number(asked.get("step")))


def _tables(kind: JobKind) -> list[str]:
    """Returns the names of the lists that a sheet stands in for."""
    parts = Form(kind.serializer()).fields if kind.file_help else {}
    return [name for name, part in parts.items() if isinstance(part, RowsPart)]


def _serializer(kind: JobKind) -> Serializer:
    """Returns a kind's serializer for its form, whose default material goes by its present name."""
    serializer = kind.serializer()
    if "material" in serializer.fields:
        serializer.fields["material"].default = default_material_name() or empty
    return serializer


def _choices(request: HttpRequest, kind: JobKind) -> Choices:
    """Returns the drop-downs for the fields that name a profile or a material."""
    paths = [part.path for part in Form(kind.serializer()).root.inputs]
    materials = [(name, name) for name in material_names()]
    profiles = list(Profile.objects.readable(request.user).values_list("pk", "name"))
    return {"profile": profiles} | {path: materials for path in paths if path.endswith("material")}
