"""The `pairing` job: selective assembly of measured discs and carriers."""

from collections.abc import Iterator, Sequence
from typing import cast

import numpy as np

from analysis.jobs.kind import Context, Data, JobKind, Submission
from analysis.kinds.accuracy import handover, inputs, pairing_input
from analysis.kinds.accuracy.findings import completed
from analysis.kinds.accuracy.pairing_document import document
from analysis.kinds.accuracy.pairing_input import PairingInputSerializer
from analysis.kinds.accuracy.records import (
    PairingInput,
    PairingResult,
    SheetSummary,
)
from analysis.kinds.design.records import Named, Request
from rvselect.mechanics.accuracy import Stock, best_pairing, pairing
from rvselect.mechanics.records import Finding, to_data


def resolve(data: Request, submission: Submission) -> PairingInput:
    """Reads and checks the measured parts, and refuses a stock that is too large."""
    resolved = cast(PairingInput, inputs.resolve_reducer(data) | pairing_input.resolve_parts(data, submission.file))
    field = "discs" if submission.file is None else "file"
    inputs.check_effort(_stock(resolved).planned_solves(), resolved, field, "Split the stock, or take fewer angles.")
    return resolved


def _stock(resolved: PairingInput) -> Stock:
    """Returns the parts as the record that mechanics takes."""

    def tables(parts: Sequence[Named]) -> pairing.Measured:
        rows = [pairing_input.deviations(part) for part in parts]
        return {name: np.array([row[name] for row in rows]).reshape(len(rows), -1) for name in rows[0]}

    return Stock(
        inputs.model_of(resolved),
        inputs.nominal_of(resolved),
        tables(resolved["discs"]),
        tables(resolved["carriers"]),
        inputs.limits_of(resolved),
        seed=resolved["seed"],
        angles=resolved["crank_angles"],
    )


def run(resolved: PairingInput, context: Context) -> PairingResult:
    """Finds the pairing in which the most units pass, and names each part in it."""
    result = to_data(best_pairing(_stock(resolved), context.map))
    for part, stock in (("disc", resolved["discs"]), ("carrier", resolved["carriers"])):
        names = [one["id"] for one in stock]
        used = {pair[part] for pair in result["pairs"]}
        result[f"spare_{part}s"] = [name for row, name in enumerate(names) if row not in used]
        for pair in result["pairs"]:
            pair[part] = names[pair[part]]
    findings = _sheet_findings(resolved["sheet"]) if resolved["sheet"] else ()
    return cast(PairingResult, completed("pairing", result, resolved, (), findings))


def _sheet_findings(sheet: SheetSummary) -> Iterator[Finding]:
    """Yields how a sheet was read, and any doubt about it."""
    yield from (Finding("sheet_doubt", "caution", {"message": text}) for text in sheet["warnings"])
    left_out = sheet["ignored_columns"] or sheet["skipped_lines"]
    yield Finding("sheet_read", "caution" if left_out else "note", {"sheet": sheet})


def run_chunk(resolved: PairingInput, chunk: Data) -> Data:
    """Assesses one share of the possible pairs."""
    return pairing.run_chunk(_stock(resolved), chunk)


KIND = JobKind(
    name="pairing",
    title="Selective assembly",
    summary="Which measured discs to put in which carrier so that the most units pass, against pairing at random.",
    serializer=PairingInputSerializer,
    resolve=resolve,
    run=run,
    run_chunk=run_chunk,
    document=document,
    file_help=(
        "A CSV file or workbook of measured parts, in place of the two lists. Columns: id, hole spacing [µm] for discs "
        "and bore spacing [µm] for carriers; optionally hole diameter, flank undersize, crank 1, crank 2 and crank 3. "
        "Values are measured less nominal, in the mm or µm that the header names."
    ),
    follow_ups=handover.from_pairing,
)
