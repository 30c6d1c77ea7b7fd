"""Saved selections side by side: what differs in their input, and in their result."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from analysis.models import Selection
from analysis.pages.forms import whole_number
from analysis.pages.selection.comparison import (
    FEWEST,
    Cell,
    Cells,
    ComparedLine,
    check_cells,
    fact_cells,
    lines_of,
    rating_lines,
)
from analysis.reports.document import Facts, Table
from analysis.reports.wording import cell_text
from analysis.selection import layout
from analysis.selection.profiles import listing
from analysis.selection.records import AnswerData, CandidateData, leading_candidate
from rvselect.errors import InputError

MOST_CASES = 8
MOST_LINES = 150


@dataclass(frozen=True)
class CaseLines:
    """A group of lines. `unlisted` counts those past `MOST_LINES`, as long tables of segments have."""

    title: str
    lines: list[ComparedLine]
    unlisted: int


@login_required
@require_safe
def compare_cases(request: HttpRequest) -> HttpResponse:
    """Shows the ticked selections side by side."""
    numbers = set(map(whole_number, request.GET.getlist("case")))
    if not FEWEST <= len(numbers) <= MOST_CASES:
        messages.error(request, f"Tick {FEWEST} to {MOST_CASES} selections to compare them. You ticked {len(numbers)}.")
        return redirect("selections")
    cases = list(Selection.objects.readable(request.user).filter(pk__in=numbers).order_by("pk"))
    if len(cases) < len(numbers):
        raise Http404
    groups = _groups(cases)
    context = {
        "cases": cases,
        "different": _parts(groups, differing=True),
        "same": _parts(groups, differing=False),
        "same_input": not any(line.differs for line in groups["Input"]),
    }
    return render(request, "selection/cases.html", context)


def _parts(groups: dict[str, list[ComparedLine]], differing: bool) -> list[CaseLines]:
    chosen = {title: [line for line in lines if line.differs == differing] for title, lines in groups.items()}
    return [CaseLines(title, lines[:MOST_LINES], len(lines[MOST_LINES:])) for title, lines in chosen.items() if lines]


def _groups(cases: Sequence[Selection]) -> dict[str, list[ComparedLine]]:
    """Returns the lines that compare the cases, by heading."""
    answers = [case.answer for case in cases]
    leading = [leading_candidate(answer) for answer in answers]
    models = list(dict.fromkeys(unit["model"] for unit in leading if unit))
    groups = {
        "Result": lines_of([_result_cells(answer, unit) for answer, unit in zip(answers, leading, strict=True)]),
        "Input": lines_of([_input_cells(case) for case in cases]),
        "Duty": lines_of([fact_cells(layout.duty_facts(answer)) for answer in answers]),
        "Checks of each case's own unit": lines_of([check_cells(unit) if unit else {} for unit in leading]),
        "Each unit in every case": lines_of(
            [{(model, ""): _verdict_cell(case, model) for model in models} for case in cases]
        ),
    }
    for model in models:
        if all(model in case.ratings for case in cases):
            ratings = rating_lines([case.ratings[model] for case in cases])
            groups[f"Ratings of {model} that changed in the catalog"] = [line for line in ratings if line.differs]
    return groups


def _input_cells(case: Selection) -> Cells:
    """Returns a case's input, each line named by its block, so that a stop's torque is not set beside a motor's."""
    cells: Cells = {}
    seen: Counter[str] = Counter()
    read = layout.origin_facts(case.answer) if case.answer["trace"] else []
    for block in (*layout.input_blocks(case.request), *read):
        if not isinstance(block, Facts | Table):
            continue
        seen[block.caption] += 1
        title = f"{block.caption} {seen[block.caption]}" if seen[block.caption] > 1 else block.caption
        if isinstance(block, Facts):
            cells |= {(f"{title}: {label}", unit): cell for (label, unit), cell in fact_cells(block).items()}
            continue
        for number, row in enumerate(block.rows, 1):
            for column, value in zip(block.columns, row, strict=True):
                if value is not None:
                    cells[f"{title}, row {number}: {column.label}", column.unit] = {"text": cell_text(value, 6)}
    return cells


def _result_cells(answer: AnswerData, unit: CandidateData | None) -> Cells:
    """Returns one case's outcome as cells of the comparison."""
    cells: Cells = {
        ("Recommended", ""): {"text": answer["recommended"] or "None passes"},
        ("Reducers that pass", ""): {"text": cell_text(answer["totals"]["pass"])},
    }
    if unit and not answer["recommended"]:
        cells["Closest", ""] = {"text": unit["model"]}
    if unit:
        cells["Mass", "kg"] = {"text": cell_text(unit["mass_kg"])}
        cells["Tightest check", ""] = {"text": layout.tightest(unit)}
        cells |= fact_cells(layout.candidate_facts(unit))
    if dangers := [finding["message"] for finding in answer["findings"] if finding["level"] == "danger"]:
        cells["Dangers", ""] = {"text": layout.in_words(" ".join(dangers))}
    return cells


def _verdict_cell(case: Selection, model: str) -> Cell:
    """Returns how a unit does in a case. One that the case did not list is rated today."""
    try:
        extended, model = listing(case, model)
    except InputError:
        return {"text": "Not rated: it was not listed, and cannot be rated today"}
    unit = next(unit for unit in extended.answer["candidates"] if unit["model"] == model)
    text = layout.tightest(unit) or ""
    if model not in case.ratings:
        text += ", rated today"
    return {"unit": unit, "answer": case.answer, "text": text, "figures": (unit["verdict"], unit["utilisation"])}
