"""A selection laid out as a report, and for the terminal."""

from typing import Any, Protocol

from analysis.reports.cover import cover_findings, margins, order_table
from analysis.reports.document import Block, Checks, Document, Fact, Facts, Note, Section, findings_in, verdict_note
from analysis.selection import drive_layout, layout, plots
from analysis.selection.machine import machine_blocks
from analysis.selection.ranking import ranking_tables
from analysis.selection.records import AnswerData, CandidateData, CatalogRow, HeadroomData, leading_candidate

TITLE = "Reducer selection"
VERDICTS = {"pass": "passes", "fail": "does not pass", "incomplete": "cannot be passed on what is known"}
METHOD = (
    "Formulas: the makers' selection procedures for RV and strain-wave reducers. "
    "Speeds and torques are at the reducer's output. Life is an L10 life: one unit in ten fails sooner."
)


class Selected(Protocol):
    """Whatever holds a selection: a result just made, a draft, a saved one, or one axis of a robot."""

    @property
    def request(self) -> Any: ...
    @property
    def answer(self) -> Any: ...
    @property
    def ratings(self) -> Any: ...
    @property
    def curve(self) -> Any: ...


def stored_document(selection: Selected, model: str = "", headroom: HeadroomData | Note | None = None) -> Document:
    """Returns the report for a customer: on the leading reducer, or on `model` if that is one of the candidates.

    `headroom` is that reducer's, or a note that says why it cannot be given.
    """
    answer: AnswerData = selection.answer
    named = (candidate for candidate in answer["candidates"] if candidate["model"] == model)
    candidate = next(named, leading_candidate(answer))
    notices = layout.notices(answer, candidate)
    not_checked = layout.not_checked(answer)
    machine = machine_blocks(selection.request, answer)
    duty: list[Block] = [
        layout.duty_facts(answer),
        *layout.worked_means(selection.request, answer),
        *layout.origin_facts(answer),
        plots.duty_plot(selection.curve, answer["duty"]),
    ]
    sections = [
        Section("Notes", [*notices, not_checked], "notes"),
        Section("Inputs", layout.input_blocks(selection.request), "inputs"),
        Section("Duty", duty, "duty"),
    ]
    if candidate is None:
        sections.append(Section("Other reducers", ranking_tables(answer, selection.ratings), "others"))
        shown = [section for section in sections if section.blocks]
        return Document(TITLE, layout.headline(answer), shown, [METHOD], machine)

    row = selection.ratings[candidate["model"]]
    motor = drive_layout.motor_row(answer, candidate)
    sections += _candidate_sections(selection, candidate, headroom)
    sections.append(Section("Other reducers", ranking_tables(answer, selection.ratings), "others"))
    sources = [METHOD, *(layout.source_line(entry) for entry in (row, motor) if entry)]
    order = [drive_layout.order_line(candidate)] if candidate["verdict"] == "pass" else []
    cover = [
        *machine,
        *order_table(order),
        _cover_facts(candidate, row),
        *cover_findings(findings_in(notices)),
        not_checked,
        margins(layout.worded_checks(candidate)),
    ]
    return Document(TITLE, _verdict(answer, candidate), sections, sources, cover, order)


def terminal_document(answer: AnswerData) -> Document:
    """Returns a selection for the terminal. The notes follow the checks, unless a danger puts them first."""
    sections = [Section("Duty", [layout.duty_facts(answer), *layout.origin_facts(answer)])]
    if candidate := leading_candidate(answer):
        ratios = drive_layout.ratio_table(candidate)
        sections.append(_checks(answer, candidate, [ratios] if ratios else []))
    notes = Section("Notes", [*layout.notices(answer), layout.not_checked(answer)])
    has_danger = any(finding["level"] == "danger" for finding in answer["findings"])
    sections.insert(0 if has_danger else len(sections), notes)
    sections.append(Section("Other reducers", ranking_tables(answer)))
    return Document(TITLE, layout.headline(answer), sections)


def _candidate_sections(
    selection: Selected, candidate: CandidateData, headroom: HeadroomData | Note | None
) -> list[Section]:
    """Returns the sections on the reducer that the report is about: its checks, its drive and its headroom."""
    answer: AnswerData = selection.answer
    row = selection.ratings[candidate["model"]]
    compared = [candidate, *(other for other in answer["candidates"] if other is not candidate)]
    pictures = [plots.life_plot(answer, compared, selection.ratings), plots.moment_plot(candidate, row)]
    sections = [_checks(answer, candidate, [*filter(None, pictures), *layout.ratings_tables(row)])]
    if drive := drive_layout.drive_blocks(selection.request, answer, candidate):
        sections.append(Section("Motor and ratio", drive, "drive"))
    if headroom:
        blocks = [headroom] if isinstance(headroom, Note) else layout.headroom_blocks(headroom)
        sections.append(Section("Headroom", blocks, "headroom"))
    return sections


def _checks(answer: AnswerData, candidate: CandidateData, more: list[Block]) -> Section:
    title = candidate["model"]
    if title == answer["recommended"]:
        title += " (recommended)"
    elif candidate is leading_candidate(answer):
        title += " (incomplete)" if candidate["verdict"] == "incomplete" else " (closest)"
    return Section(title, [layout.candidate_facts(candidate), Checks(layout.worded_checks(candidate)), *more], "checks")


def _verdict(answer: AnswerData, candidate: CandidateData) -> Note:
    """Returns the headline of a report on one candidate."""
    if candidate is leading_candidate(answer):
        return layout.headline(answer)
    sentences = [
        f"{candidate['maker']} {candidate['model']} {VERDICTS[candidate['verdict']]}.",
        layout.in_words(candidate["reason"]),
    ]
    if answer["recommended"]:
        sentences.append(f"{answer['recommended']} is the recommended unit.")
    return verdict_note(" ".join(filter(None, sentences)), candidate["verdict"], layout.findings_for(answer, candidate))


def _cover_facts(candidate: CandidateData, row: CatalogRow) -> Facts:
    """Returns the reducer's main figures, but for those that the order list of a passing one has."""
    facts = []
    if candidate["verdict"] != "pass":
        facts.append(Fact("Reducer", f"{candidate['maker']} {candidate['model']}"))
        facts.append(Fact("Mass", candidate["mass_kg"], "kg"))
    facts.append(Fact("Rated torque", candidate["rated_torque_nm"], "N·m"))
    facts.append(Fact("Life (L10)", layout.life(candidate)))
    if not layout.chosen_ratio(candidate):
        facts.append(Fact("Ratios on offer", layout.ratio_text(candidate, row)))
    return Facts(facts)
