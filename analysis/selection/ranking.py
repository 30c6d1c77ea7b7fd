"""The candidates of a selection as tables, one for each verdict."""

import math
from collections.abc import Callable, Sequence

from analysis.reports.document import Cell, Column, Table
from analysis.reports.wording import check_digits, used_cell
from analysis.selection.layout import in_words, life_cell, ratio_text, shortest_life, tightest
from analysis.selection.records import AnswerData, CandidateData, Ratings
from rvselect.mechanics.records import CheckData, Verdict

MOST_LISTED = {"pass": 10, "incomplete": 3, "fail": 5}


def ranking_tables(answer: AnswerData, ratings: Ratings | None = None) -> list[Table]:
    """Returns the first few reducers of each verdict, with only the best of each frame's ratios."""
    tables = [_passing(answer, ratings), _incomplete(answer), _failing(answer)]
    return [table for table in tables if table.rows]


def _passing(answer: AnswerData, ratings: Ratings | None) -> Table:
    """Returns the table of the candidates that pass."""
    has_motors = bool(answer.get("motors"))
    columns = [
        Column("Ratios"),
        Column("Rated torque", "N·m"),
        Column("Mass", "kg"),
        Column("Life", "h"),
        Column("Tightest check"),
        Column("Used", "%", 3),
        Column("Unconfirmed ratings"),
    ]

    def cells(candidate: CandidateData) -> list[Cell]:
        row: list[Cell] = [
            ratio_text(candidate, ratings[candidate["model"]] if ratings else candidate),
            candidate["rated_torque_nm"],
            candidate["mass_kg"],
            life_cell(shortest_life(candidate)),
            tightest(candidate),
            used_cell(candidate["utilisation"]),
            len(candidate["unconfirmed"]),
        ]
        drive = candidate["drive"]
        return [drive.get("motor_model") if drive else None, *row] if has_motors else row

    return _table(answer, "pass", "Reducers that pass", [Column("Motor"), *columns] if has_motors else columns, cells)


def _incomplete(answer: AnswerData) -> Table:
    def cells(candidate: CandidateData) -> list[Cell]:
        return [in_words(candidate["reason"])]

    return _table(answer, "incomplete", "Reducers that lack a rating", [Column("Reason")], cells)


def _failing(answer: AnswerData) -> Table:
    """Returns the table of the failed candidates, each with its worst check."""
    worst_checks = [_failed(candidate)[0] for candidate in answer["candidates"] if candidate["verdict"] == "fail"]
    digits = max(map(check_digits, worst_checks), default=4)
    columns = [
        Column("Worst check"),
        Column("Value", digits=digits, pads=False),
        Column("Limit", digits=digits, pads=False),
        Column("Unit"),
        Column("Used", "%", digits),
        Column("Checks failed"),
    ]

    def cells(candidate: CandidateData) -> list[Cell]:
        failed = _failed(candidate)
        worst = failed[0]
        used = used_cell(worst["utilisation"])
        return [worst["title"], worst["value"], worst["limit"], worst["unit"], used, len(failed)]

    return _table(answer, "fail", "Nearest that fail", columns, cells)


def _table(
    answer: AnswerData,
    verdict: Verdict,
    caption: str,
    columns: Sequence[Column],
    cells: Callable[[CandidateData], list[Cell]],
) -> Table:
    """Returns a row for the first candidate of each frame that has this verdict."""
    first_of_frame: dict[str, CandidateData] = {}
    for candidate in answer["candidates"]:
        if candidate["verdict"] == verdict:
            first_of_frame.setdefault(candidate.get("frame", candidate["model"]), candidate)
    listed = list(first_of_frame.values())[: MOST_LISTED[verdict]]
    rows = [[candidate["model"], *cells(candidate)] for candidate in listed]
    total = answer["totals"][verdict]
    count = total if len(rows) == total else f"{len(rows)} of {total}"
    return Table(f"{caption} ({count})", [Column("Model"), *columns], rows)


def _failed(candidate: CandidateData) -> list[CheckData]:
    """Returns a candidate's failed checks, worst first. One has no utilisation when that would be infinite."""
    failed = [check for check in candidate["checks"] if check["status"] == "fail"]
    return sorted(failed, key=lambda check: -(check["utilisation"] or math.inf))
