"""The tables of tooth sets and of inputs that the documents of all three design kinds use."""

import csv
import io
from collections.abc import Mapping, Sequence
from typing import Any

from analysis.jobs.kind import Download
from analysis.kinds.design.records import (
    DesignResult,
    MatchingResult,
    MatchingStageData,
    Named,
)
from analysis.reports.document import Column, Fact, Facts, Table
from rvselect.mechanics.notation import figure

TRAIN_SOURCE = "Ratios and power flow: Willis' equation for a closed differential, with the mesh efficiencies listed."
SET_KEY = "z1, z2 and z5 count the teeth of sun and planet and the pins; m is the module and x1 the profile shift."
MOST_ROWS = 1500
"""Of a table, which keeps a workbook quick to make. `sets.csv` has every set."""
SET_COLUMNS = {
    "z1": Column("z1"),
    "z2": Column("z2"),
    "z5": Column("z5"),
    "module_mm": Column("m", "mm"),
    "profile_shift": Column("x1"),
    "ratio": Column("Ratio", digits=5),
    "efficiency": Column("Efficiency"),
}


def set_name(teeth: Named) -> str:
    """Returns a tooth set's name, such as 20/55/40 at module 1.25."""
    return f"{teeth['z1']}/{teeth['z2']}/{teeth['z5']} at module {figure(teeth['module_mm'])}"


def table(caption: str, columns: Mapping[str, Column], rows: Sequence[Named], print_rows: int = 30) -> Table:
    """Returns the named columns of some rows. A row that has a `number` links to that alternative."""
    if len(rows) > MOST_ROWS:
        caption = f"{caption} (the first {MOST_ROWS} of {figure(len(rows))}; the CSV file has all)"
        rows = rows[:MOST_ROWS]
    links = [f"alternatives/{row['number']}/" for row in rows if "number" in row]
    return Table(caption, list(columns.values()), [[row[name] for name in columns] for row in rows], print_rows, links)


def _sets_csv(resolved: object, result: MatchingResult | DesignResult) -> bytes:
    file = io.StringIO()
    rows = result["sets"]
    writer = csv.DictWriter(file, list(rows[0] if rows else SET_COLUMNS))
    writer.writeheader()
    writer.writerows(rows)
    return file.getvalue().encode()


SETS_DOWNLOAD = {"sets.csv": Download("Every tooth set (CSV)", "text/csv", _sets_csv)}


def stages_table(stages: Sequence[MatchingStageData]) -> Table:
    """Returns how many candidates each condition leaves."""
    return table("Candidates left after each condition", {"rule": Column("Condition"), "left": Column("Left")}, stages)


def input_facts(serializer: Any, values: Named, caption: str) -> list[Facts]:
    """Returns values under their fields' labels: the plain ones first, and then each group."""
    facts: list[Fact] = []
    groups: list[Facts] = []
    for name, field in serializer.fields.items():
        value = values.get(name)
        if isinstance(value, dict):
            groups += input_facts(field, value, field.label)
        elif isinstance(value, list):
            unit = getattr(field.child, "unit", "")
            facts.append(Fact(field.label, ", ".join(figure(item) for item in value), unit))
        elif value is not None:
            shown = getattr(field, "choices", {}).get(value, value)
            facts.append(Fact(field.label, shown, getattr(field, "unit", ""), digits=6))
    return [Facts(facts, caption), *groups] if facts else groups
