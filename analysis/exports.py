"""Makes the report files of saved results."""

from collections.abc import Sequence
from dataclasses import replace

from django.http import HttpResponse
from django.utils.timezone import localtime
from rest_framework.exceptions import ValidationError

from analysis.models import AxisSet, Job, Project, SavedResult, Selection
from analysis.models.saved import display_name
from analysis.reports.document import Block, Document, Note, Section
from analysis.reports.files import report
from analysis.reports.wording import Imprint
from analysis.robots.records import StoredAxes
from analysis.saved import axis_sets
from analysis.saved.headroom import headroom_of
from analysis.saved.kinds import job_document, kind_of, title_of
from analysis.saved.standing import standing_of
from analysis.selection import layout
from analysis.selection.document import stored_document
from analysis.selection.profiles import listing
from analysis.selection.records import CandidateData, HeadroomData, leading_candidate
from rvselect.errors import InputError

MOST_HEADROOM_AXES = 8
LARGEST_HEADROOM_LOG = 5 * 2**20
"""In bytes. Headroom takes many selections, so past either limit a report of all axes gives it for one axis only."""
ONE_AXIS_ONLY = (
    "This is the headroom of the most tightly loaded axis alone. Another axis may allow less payload: "
    "each one's own report gives its headroom."
)


def result_report(
    result: SavedResult, project: Project | None, extension: str, model: str = "", axis: str = ""
) -> HttpResponse:
    """Returns a saved result's PDF or workbook, with all that has happened to the result since.

    `project` is the result's project if the reader may see it. `axis` picks one of several axes, and `model` another
    unit than the leading one.
    """
    subject = title_of(result)
    if isinstance(result, Selection):
        stem = f"selection-{result.pk}-{model}-{subject}"
        result, model = listing(result, model) if model else (result, "")
        document = _unit_document(result, result, model)
    elif isinstance(result, AxisSet):
        subject = f"{subject}, {axis}" if axis else subject
        stem = f"axes-{result.pk}-{model}-{subject}"
        document = _axes_document(result, axis, model)
    else:
        assert isinstance(result, Job)
        stem = f"{result.kind}-{result.pk}-{result.name}"
        document = job_document(result)
    imprint = _imprint(result, subject, project, [axis, model])
    return report(standing_of(result, model).applied_to(document), imprint, stem, extension)


def document_number(result: SavedResult) -> str:
    """Returns the number that the reports of every revision of a result have in common."""
    return f"{kind_of(result).prefix}-{result.lineage.hex[:8].upper()}"


def _axes_document(axes: AxisSet, axis: str, model: str) -> Document:
    if axis:
        selection = axis_sets.as_selection(axis_sets.axis_named(axes.result, axis))
        selection, model = listing(selection, model) if model else (selection, "")
        return _unit_document(axes, selection, model, axis)
    if model:
        raise InputError("Name the axis that the unit is for.", "axis")
    document = kind_of(axes).document(axes)
    if blocks := _headroom_of_axes(axes):
        return replace(document, sections=[*document.sections, Section("Headroom", blocks, key="headroom")])
    return document


def _unit_document(holder: Selection | AxisSet, selection: Selection, model: str, axis: str = "") -> Document:
    """Lays out one axis for one unit, with that unit's headroom."""
    named = (candidate for candidate in selection.answer["candidates"] if candidate["model"] == model)
    unit = next(named, leading_candidate(selection.answer))
    return stored_document(selection, model, _headroom(holder, unit, axis) if unit else None)


def _headroom_of_axes(axes: AxisSet) -> list[Block]:
    """Returns a line on each axis's headroom or, where that would be slow, on the most tightly loaded axis's."""
    result: StoredAxes = axes.result
    units = {axis["name"]: unit for axis in result["axes"] if axis["recommended"] and (unit := leading_candidate(axis))}
    blocks: list[Block] = []
    if len(units) > MOST_HEADROOM_AXES or (len(units) > 1 and _is_slow(axes)):
        tightest = max(units, key=lambda name: units[name]["utilisation"] or 0)
        units = {tightest: units[tightest]}
        blocks.append(Note(ONE_AXIS_ONLY))
    for name, unit in units.items():
        found = _headroom(axes, unit, name)
        if isinstance(found, Note):
            return [found]
        blocks.append(Note(f"{name}: {layout.in_words(found['summary'])}"))
    return blocks


def _is_slow(axes: AxisSet) -> bool:
    """Returns whether one axis's headroom takes a second or more: over a robot's whole range, or on a long log."""
    robot = axes.result["robot"]
    if robot and (robot.get("envelope") or robot["motion"]["source"] == "generic"):
        return True
    try:
        return bool(axes.file) and axes.file.size > LARGEST_HEADROOM_LOG
    except OSError:
        return False


def _headroom(holder: Selection | AxisSet, unit: CandidateData, axis: str) -> HeadroomData | Note:
    """Returns a unit's headroom, or why it is left out: a report is never refused for want of it."""
    try:
        return headroom_of(holder, unit, axis)
    except InputError as error:
        return Note(f"Headroom is not given. {layout.in_words(error.message)}")
    except ValidationError:
        return Note("Headroom is not given, since this release no longer takes the input as it is.")


def _imprint(result: SavedResult, subject: str, project: Project | None, variant: Sequence[str]) -> Imprint:
    """Returns what a report says of itself. One for a single axis or another unit has that in its number."""
    author = result.made_by or display_name(result.owner)
    calculated = result.finished if isinstance(result, Job) else result.created
    return Imprint(
        subject=subject,
        author=(project.author if project else "") or author,
        date=localtime(calculated),
        version=result.version,
        project=project.name if project else "",
        customer=project.customer if project else "",
        number="/".join(filter(None, [document_number(result), *variant])),
        revision=str(result.revision),
    )
