"""Lays a project out as one report: a line for each result, what to order, then each result's findings and checks."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from django.http import HttpResponse
from django.utils import timezone

from analysis.exports import document_number
from analysis.models import Profile, Project, SavedResult
from analysis.models.saved import display_name
from analysis.projects.contents import presented, without_selection
from analysis.reports.cover import order_table
from analysis.reports.document import (
    Block,
    Cell,
    Checks,
    Column,
    Document,
    Facts,
    Note,
    OrderLine,
    Section,
    Table,
    Tone,
    finding_blocks,
    findings_in,
)
from analysis.reports.files import report
from analysis.reports.wording import Imprint
from analysis.saved.kinds import KINDS, kind_of, title_of
from analysis.saved.standing import Standing, standing_of
from rvselect import __version__
from rvselect.mechanics.notation import figure

MOST_RESULTS = 60
MOST_NAMED = 5
COLUMNS = [Column("Name"), Column("Result"), Column("Verdict", status=True)]
VERDICTS: dict[Tone | None, str] = {
    "pass": "pass",
    "doubtful": "warning",
    "warning": "warning",
    "incomplete": "incomplete",
    "fail": "fail",
}


@dataclass(frozen=True)
class ReportEntry:
    """What the report keeps of one result."""

    name: str
    outcome: str
    verdict: str | None
    section: Section
    order: Sequence[OrderLine]
    sources: Sequence[str]


@dataclass(frozen=True)
class OrderedPart:
    """A reducer in one ratio, or a motor with or without a brake. Equal parts are counted together."""

    kind: str
    model: str
    mass_kg: float | None
    ratio: float | None = None
    brake: str = ""

    def row(self, count: int) -> list[Cell]:
        """Returns the line of the order list for this many."""
        ratio = figure(self.ratio, 6) if self.ratio else None
        mass_kg = None if self.mass_kg is None else count * self.mass_kg
        return [count, self.kind, self.model, ratio, self.brake or None, mass_kg]


def project_report(project: Project, extension: str) -> HttpResponse:
    """Returns a project's PDF or workbook."""
    imprint = Imprint(
        subject=project.name,
        author=project.author or display_name(project.owner),
        date=timezone.localtime(),
        version=__version__,
        project=project.name,
        customer=project.customer,
        number=f"PRJ-{project.pk}",
        revision=str(project.revision),
    )
    return report(project_document(project), imprint, f"project-{project.pk}-{project.name}", extension)


def project_document(project: Project) -> Document:
    """Lays out the results that a project presents."""
    count = sum(presented(project, kind).count() for kind in KINDS.values())
    entries = [_entry(result) for result in _results(project)]
    bare_profiles = without_selection(Profile.objects.filter(project=project))
    unanswered = list(bare_profiles.values_list("name", flat=True)[:MOST_RESULTS])
    rows: list[list[Cell]] = [[entry.name, entry.outcome, entry.verdict] for entry in entries]
    overview: list[Block] = [Note(line) for line in project.notes.splitlines() if line.strip()]
    overview.append(Table("Results", COLUMNS, rows, len(rows)))
    if unanswered:
        overview.append(Note(f"These profiles have no selection in force: {', '.join(unanswered)}.", "warning"))
    sections = [Section("Overview", overview, key="overview")]
    order = [line for entry in entries for line in entry.order]
    if order:
        sections.append(Section("Order list", _order_blocks(entries, order), key="order"))
    sections += [entry.section for entry in entries]
    sources = dict.fromkeys(source for entry in entries for source in entry.sources)
    headline = _headline(entries, count, len(unanswered))
    return Document("Project report", headline, sections, list(sources), order=order)


def _results(project: Project) -> Iterator[SavedResult]:
    """Yields the first `MOST_RESULTS` results. They are read one at a time, so that only one is ever in memory."""
    listed = [(kind, pk) for kind in KINDS.values() for pk in presented(project, kind).values_list("pk", flat=True)]
    for kind, pk in listed[:MOST_RESULTS]:
        yield from kind.finished().filter(pk=pk)


def _entry(result: SavedResult) -> ReportEntry:
    """Returns one result's part of the project's report."""
    kind = kind_of(result)
    name = title_of(result)
    document = kind.document(result)
    standing = standing_of(result)
    headline = standing.headline(document.headline)
    dated = Note(
        f"{document_number(result)}, revision {result.revision}, "
        f"calculated on {timezone.localtime(result.created):%Y-%m-%d} with rvselect {result.version}."
    )
    section = Section(name, [headline, *_essentials(document, standing, name), dated])
    # A single axis is named by its result alone.
    order = [
        replace(line, axis=name if kind.name == "selection" else f"{name}, {line.axis}") for line in document.order
    ]
    return ReportEntry(name, kind.outcome(result), VERDICTS.get(headline.tone), section, order, document.sources)


def _essentials(document: Document, standing: Standing, name: str) -> list[Block]:
    """Returns what a result's own report gives to sign, with all its findings and the changes that undermine it.

    A result with one list of checks gives that list in place of the cover's tables, which only sum it up.
    """
    in_sections = [block for section in document.sections for block in section.blocks]
    checks = [block for block in in_sections if isinstance(block, Checks)]
    notes = document.section("notes")
    findings = findings_in([*document.cover, *(notes.blocks if notes else in_sections)])
    blocks = finding_blocks([*standing.findings, *findings])
    blocks += [block for block in document.cover if isinstance(block, Facts)]
    if len(checks) == 1:
        blocks += [replace(block, caption=f"Checks of {name}") for block in checks]
    else:
        own_order = order_table(document.order)
        blocks += [block for block in document.cover if isinstance(block, Table) and block not in own_order]
    undermining = replace(standing, differences=[change for change in standing.changes if change.undermines])
    if table := undermining.changes_table:
        blocks.append(replace(table, caption=f"Changes in the catalog since {name}"))
    return blocks + [block for block in document.cover if isinstance(block, Note) and block in in_sections]


def _order_blocks(entries: Sequence[ReportEntry], order: Sequence[OrderLine]) -> list[Block]:
    """Returns how many of each reducer and motor the project needs, and then each axis's line."""
    reducers = [OrderedPart("Reducer", f"{line.maker} {line.model}", line.mass_kg, ratio=line.ratio) for line in order]
    motors = [OrderedPart("Motor", line.motor, line.motor_mass_kg, brake=line.brake) for line in order if line.motor]
    stages = [
        OrderedPart("Input stage", f"for {line.model}", None, ratio=line.input_stage_ratio)
        for line in order
        if line.input_stage_ratio
    ]
    rows = [part.row(count) for part, count in Counter([*reducers, *stages, *motors]).items()]
    columns = [Column("Quantity"), Column("Part"), Column("Maker and model"), Column("Ratio", figures=True)]
    columns += [Column("Brake"), Column("Mass of all", "kg")]
    blocks: list[Block] = [Table("Parts in all", columns, rows, len(rows)), *order_table(order, "By axis")]
    if unclear := [entry.name for entry in entries if entry.order and entry.verdict != "pass"]:
        blocks.insert(0, Note(f"Before you order, see the findings of: {', '.join(unclear)}.", "warning"))
    return blocks


def _headline(entries: Sequence[ReportEntry], count: int, unanswered: int) -> Note:
    """Returns the project's verdict. A failed result comes before any other remark."""
    if not entries:
        return Note("The project holds no result yet.", "info")
    if failed := [entry.name for entry in entries if entry.verdict == "fail"]:
        cut = f" Only the first {len(entries)} are in this report." if count > len(entries) else ""
        return Note(f"Not passed: {len(failed)} of {count} ({', '.join(failed[:MOST_NAMED])}).{cut}", "fail")
    if count > len(entries):
        return Note(f"Only the first {len(entries)} of the project's {count} results are in this report.", "warning")
    if any(entry.verdict != "pass" for entry in entries):
        return Note("No result fails, but not every one is a clear pass.", "warning")
    if unanswered:
        return Note(f"No result fails, but profiles without a selection remain: {unanswered}.", "warning")
    return Note("The result passes." if count == 1 else f"All {count} results pass.", "pass")
