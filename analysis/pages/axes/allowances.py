"""What a result's units allow, worked out on demand: the load diagram, the limits, and the files to download."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import IO, Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.utils import timezone
from django.views.decorators.http import require_safe
from rest_framework.exceptions import ValidationError

from analysis.kinds.robot import unpacked
from analysis.models import AxesDraft, Job
from analysis.pages.axes.opened import Holder, address_of, find_result
from analysis.pages.forms import error_text
from analysis.reports.document import Section
from analysis.reports.files import attachment, report
from analysis.reports.wording import Imprint
from analysis.robots import allowances
from analysis.robots.allowance_layout import limits_section, load_diagram_section
from analysis.robots.document import axes_document
from analysis.robots.serializers import AxesSerializer
from analysis.robots.templates import TemplateRequest, template_urdf
from analysis.saved import axis_sets
from analysis.saved.standing import standing_of
from rvselect import __version__
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.errors import InputError

Inputs = tuple[Any, IO[bytes] | None, IO[bytes] | None]
"""A request with its log and its URDF, as the services take them."""

SECTIONS: dict[str, Callable[[Inputs], Section]] = {
    "load-diagram": lambda inputs: load_diagram_section(allowances.load_diagram(*inputs)),
    "limits": lambda inputs: limits_section(allowances.robot_limits(*inputs)),
}


@require_safe
def allowance(request: HttpRequest, name: str, **where: Any) -> HttpResponse:
    """Shows one of `SECTIONS`, or sends one of the files. A fault is told on the page, never as a bare error."""
    limit_anonymous_selections(request)
    holder = find_result(request, **where)
    if not holder.result["robot"]:
        raise Http404
    if name in SECTIONS:
        return _section_page(request, holder, name)
    try:
        return _download(request, holder, name)
    except (InputError, ValidationError) as error:
        messages.error(request, error_text(error, AxesSerializer()))
        return redirect(address_of(holder))


def urdf_download(template: TemplateRequest) -> HttpResponse:
    """Returns a validated template's URDF as a file."""
    return attachment(template_urdf(template), "application/xml", template["kind"], "urdf")


def _section_page(request: HttpRequest, holder: Holder, name: str) -> HttpResponse:
    context: dict[str, object] = {"address": address_of(holder), "name": name}
    try:
        with _inputs(holder) as inputs:
            context["section"] = SECTIONS[name](inputs)
    except (InputError, ValidationError) as error:
        context["fault"] = error_text(error, AxesSerializer())
    return render(request, "axes/allowance.html", context)


def _download(request: HttpRequest, holder: Holder, name: str) -> HttpResponse:
    template = holder.result["request"].get("robot", {}).get("template")
    if name == "robot.urdf" and template:
        return urdf_download(template)
    if name == "joint_limits.yaml":
        with _inputs(holder) as inputs:
            return attachment(
                allowances.joint_limits_yaml(*inputs).encode(), "application/yaml", "joint_limits", "yaml"
            )
    if name in ("data-sheet.pdf", "data-sheet.xlsx"):
        return _data_sheet(request, holder, name.rpartition(".")[2])
    raise Http404


def _data_sheet(request: HttpRequest, holder: Holder, extension: str) -> HttpResponse:
    """Returns a report of the robot and its units, with all that they allow by today's catalog."""
    sections = []
    for make in SECTIONS.values():
        with _inputs(holder) as inputs:
            sections.append(make(inputs))
    document = replace(axes_document(holder.result, details=False), title="What a robot's units allow")
    document = replace(document, sections=[*sections, *document.sections])
    subject = holder.result["robot"]["name"]
    if not isinstance(holder, AxesDraft):
        subject = str(holder)
        document = standing_of(holder).applied_to(document)
    imprint = Imprint(subject or "Robot", request.user.get_username(), timezone.localtime(), __version__)
    return report(document, imprint, f"data-sheet-{subject}", extension)


@contextmanager
def _inputs(holder: Holder) -> Iterator[Inputs]:
    """Opens a result's files, and gives its request with the units that it chose."""
    if isinstance(holder, Job):
        fixed = allowances.with_units_of(holder.resolved["request"], holder.result)
        yield fixed, unpacked(holder.resolved["file"]), unpacked(holder.resolved["urdf"])
        return
    with axis_sets.files_of(holder) as files:
        yield allowances.with_units_of(holder.request, holder.result), files.file, files.urdf


urlpatterns: list[URLPattern] = [
    path("axes/<uuid:key>/allows/<str:name>", allowance, name="axes-draft-allowance"),
    path("axes/<int:pk>/allows/<str:name>", allowance, name="axes-allowance"),
    path("jobs/<int:job>/allows/<str:name>", allowance, name="job-allowance"),
]
