"""The kinds of saved result, and what the life cycle needs to know of each."""

from collections.abc import Callable
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from analysis.jobs.registry import get_kind, kind_names
from analysis.models import AxisSet, Job, SavedResult, Selection
from analysis.models.saved import SavedQuerySet
from analysis.reports.document import Document
from analysis.robots.document import axes_document
from analysis.robots.records import StoredAxes
from analysis.saved.corrections import AxisRecord, Record
from analysis.selection.document import stored_document

NONE_PASSES = "No reducer passes"


@dataclass(frozen=True)
class ResultKind:
    """One kind of saved result."""

    name: str
    """Also the name of the route of a result's own page."""
    title: str
    prefix: str
    """The start of its reports' document numbers."""
    api_name: str
    """What the names of its API routes start with."""
    all: Callable[[], SavedQuerySet[Any]]
    finished: Callable[[], SavedQuerySet[Any]]
    """Those of `all` that have figures to show."""
    outcome: Callable[[Any], str]
    """Says what came of it in a few words, from the fields that are not heavy."""
    record: Callable[[Any], Record]
    document: Callable[[Any], Document]
    """Lays it out as it was calculated, with nothing of what has happened since."""


def kind_of(result: SavedResult) -> ResultKind:
    """Returns the kind of a result."""
    return next(kind for kind in KINDS.values() if isinstance(result, kind.all().model))


def job_title(kind: str) -> str:
    """Returns the title of a kind of job, or its name if it is no longer installed."""
    return get_kind(kind).title if kind in kind_names(with_uploads=True) else kind


def title_of(result: SavedResult) -> str:
    """Returns a result's name. A job that has none is called by its kind and number."""
    if isinstance(result, Job) and not result.name:
        return f"{job_title(result.kind)}, job {result.pk}"
    return str(result.name)


def job_document(job: Job) -> Document:
    """Lays out a job that has succeeded."""
    return get_kind(job.kind).document(job.resolved, job.result)


def _selection_record(selection: Selection) -> Record:
    axis = AxisRecord(selection.request, selection.answer, selection.ratings)
    return Record("selection", selection.version, selection.answer, [axis])


def _axes_record(version: str, result: StoredAxes) -> Record:
    axes = [AxisRecord(axis["request"], axis, axis["ratings"]) for axis in result["axes"]]
    return Record("axes", version, result, axes, result["robot"])


def _job_record(job: Job) -> Record:
    if job.result is None:
        return Record(job.kind, "", {})
    if job.kind == "robot":
        return _axes_record(job.version, job.result)
    return Record(job.kind, job.version, job.result, resolved=job.resolved)


def _job_outcome(job: Job) -> str:
    """Says "finished" for "succeeded", since a job that succeeds may still find that a design fails."""
    status = "finished" if job.status == Job.Status.SUCCEEDED else job.status
    return f"{job_title(job.kind)}, {status}"


KINDS = {
    kind.name: kind
    for kind in (
        ResultKind(
            name="selection",
            title="Axes",
            prefix="SEL",
            api_name="api-selection",
            all=Selection.objects.all,
            finished=Selection.objects.all,
            outcome=lambda selection: selection.recommended or NONE_PASSES,
            record=_selection_record,
            document=stored_document,
        ),
        ResultKind(
            name="axes",
            title="Robots and logs",
            prefix="AXS",
            api_name="api-axis-set",
            all=AxisSet.objects.all,
            finished=AxisSet.objects.all,
            outcome=lambda axes: shorten(axes.recommended, 160, placeholder=" …"),
            record=lambda axes: _axes_record(axes.version, axes.result),
            document=lambda axes: axes_document(axes.result, log_name=axes.file_name),
        ),
        ResultKind(
            name="job",
            title="Jobs",
            prefix="JOB",
            api_name="api-job",
            all=Job.objects.listed,
            finished=lambda: Job.objects.listed().filter(status=Job.Status.SUCCEEDED),
            outcome=_job_outcome,
            record=_job_record,
            document=job_document,
        ),
    )
}
