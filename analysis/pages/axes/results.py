"""The page of all axes, saved or not."""

from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.views.decorators.http import require_safe

from analysis.kinds.design.from_duty import design_address
from analysis.models import AxesDraft, AxisSet
from analysis.pages.axes import allowances, entry
from analysis.pages.axes.opened import Holder, address_of, find_result
from analysis.pages.saved.actions import life_cycle
from analysis.pages.saved.saving import save_form
from analysis.reports import html
from analysis.reports.document import finding_blocks, findings_in
from analysis.robots.document import axes_document
from analysis.robots.records import StoredAxes
from analysis.saved import drafts


@require_safe
def result_page(request: HttpRequest, key: UUID | None = None, pk: int | None = None) -> HttpResponse:
    """Shows a draft or a saved set: its headline and dangers, then its document."""
    if key is not None and not drafts.held(request, AxesDraft).filter(pk=key).exists():
        return render(request, "selection/expired.html", status=404)
    holder = find_result(request, key, pk)
    result: StoredAxes = holder.result
    links = [f"{address_of(holder)}{number}/" for number in range(len(result["axes"]))]
    document = axes_document(result, links, log_name=_log_name(holder))
    dangers = [finding for finding in findings_in(document.cover) if finding["level"] == "danger"]
    context = {"result": result, "document": document, "urgent": finding_blocks(dangers), "designs": _designs(result)}
    if isinstance(holder, AxesDraft):
        context |= {"draft": holder, "saving": save_form(request, holder), "headline": document.headline}
    else:
        life = life_cycle(request, holder)
        context |= {"axes": holder, "life": life, "headline": life.standing.headline(document.headline)}
    return render(request, "axes/result.html", context)


@require_safe
def plot(request: HttpRequest, number: int, key: UUID | None = None, pk: int | None = None) -> HttpResponse:
    """Draws one plot of the page of all axes."""
    return html.plot_response(axes_document(find_result(request, key, pk).result), number)


def _log_name(holder: Holder) -> str:
    if isinstance(holder, AxesDraft):
        return holder.file.name if holder.file else ""
    return holder.file_name if isinstance(holder, AxisSet) else ""


def _designs(result: StoredAxes) -> dict[str, str]:
    """Returns, for each loaded axis that no unit passes for, the address of a design form with its load."""
    unfit = (axis for axis in result["axes"] if axis["duty"]["mean_torque_nm"] and not axis["recommended"])
    return {axis["name"]: design_address(axis, axis["request"]) for axis in unfit}


urlpatterns = [
    path("robot/", entry.robot, name="robot"),
    path("robot/drawing.svg", entry.drawing, name="robot-drawing"),
    path("axes/from-select/", entry.from_select, name="axes-from-select"),
    path("axes/<uuid:key>/", result_page, name="axes-draft"),
    path("axes/<uuid:key>/plots/<int:number>.svg", plot, name="axes-draft-plot"),
    path("axes/<int:pk>/", login_required(result_page), name="axes"),
    path("axes/<int:pk>/plots/<int:number>.svg", plot, name="axes-plot"),
    *allowances.urlpatterns,
]
