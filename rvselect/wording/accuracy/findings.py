"""The sentences for the findings of the `error`, `tolerance` and `pairing` jobs."""

from collections.abc import Sequence
from typing import TypedDict

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Check
from rvselect.wording.accuracy.labels import DIMENSION_LABELS
from rvselect.wording.findings import Sentences

TWO_CRANKS_ONLY = (
    "The four-bar model is for two cranks. A third crank over-constrains the disc, so rigid links cannot close and the "
    "errors are shared out by stiffness, as in the loaded model."
)
RIGIDITY_READS_HIGH = (
    "Expect a real unit to be softer. For three RV-like units the total rigidity is 1.4 to 1.8 times the catalog's "
    "(69, 175 and 350 against 49, 108 and 196 N·m/arcmin, unconfirmed figures), since discs, housing, flanges and "
    "bolts are taken as rigid. It has not been tuned to match."
)
IF_UNCONVERGED = {
    "error": "Figures that rest on them are left out, and never count as a pass.",
    "tolerance": "Their units count as not passing, and are in no distribution.",
    "pairing": "Their pairs count as not passing.",
}


def _named(dimensions: Sequence[str]) -> str:
    """Lists these dimensions by their labels, for use inside a sentence."""
    return ", ".join(DIMENSION_LABELS[name].lower() for name in dimensions)


def _jams(preload: Check | None, pins: Check | None) -> str:
    """Writes that the unit jams, with the failed checks on preload and pin interference as the causes."""
    causes = []
    if preload:
        causes.append(f"a crank bearing carries {figure(preload.value, 3)} N (cap {figure(preload.limit, 3)})")
    if pins:
        pressed = figure(1000 * (pins.value or 0), 3)
        cap = figure(1000 * (pins.limit or 0), 3)
        causes.append(f"a disc presses a pin by {pressed} µm (cap {cap})")
    return f"The unit jams: with no torque, {' and '.join(causes)}. It needs more clearance, or truer parts."


def _no_room(missing: Sequence[str]) -> str:
    """Writes which parts the disc has no room for, from the names of the sizes that are missing."""
    parts = " or ".join("crank holes" if name == "crank_diameter_mm" else "the carrier's posts" for name in missing)
    return (
        f"With the usual walls, this disc has no room for {parts}. Their twist is unknown, and with it the rigidity "
        "and the lost motion, so no unit can pass."
    )


class SheetReading(TypedDict):
    """How a sheet of measured parts was read. Each of its `columns` has a `name` and a `unit`."""

    columns: list[dict[str, str]]
    ignored_columns: list[str]
    skipped_lines: list[int]
    replaced_parts: int


def sheet_read(sheet: SheetReading) -> str:
    """Writes which columns of a sheet were read, and what was left out or replaced."""
    read = ", ".join(f"{column['name']} ({column['unit']})" for column in sheet["columns"])
    text = f"The parts were read from a sheet, with the columns {read}."
    if sheet["replaced_parts"]:
        text += f" They replace the {sheet['replaced_parts']} parts listed in the request."
    if sheet["ignored_columns"]:
        text += f" Columns not used: {', '.join(sheet['ignored_columns'])}."
    if sheet["skipped_lines"]:
        text += f" Lines that hold no part: {', '.join(map(str, sheet['skipped_lines']))}."
    return text


SENTENCES: Sentences = {
    "strength_failed": lambda checks: f"This design does not pass its strength check: {checks}.",
    "jams": _jams,
    "many_jam": lambda jammed, samples: (
        f"{figure(jammed)} of {figure(samples)} units jam, since their errors exceed the play. Tighten the bands, or "
        "give the disc more radial clearance and backlash and check its strength again. A design's default clearance "
        "shrinks with its size, and ordinary tolerances do not."
    ),
    "no_room": lambda missing: (_no_room(missing), f"Give {' and '.join(missing)}."),
    "unconverged": lambda count, solves, kind: (
        f"{figure(count)} of {figure(solves)} solves did not converge. {IF_UNCONVERGED[kind]}"
    ),
    "perfect_unit": (
        "No deviation, clearance or profile modification was given, so this is a perfect unit.",
        "Enter the real ones before you rely on the verdict.",
    ),
    "exact_parts": "Runout, pitch and the other errors of single parts are taken as zero. With ordinary tolerances "
    "they give a unit like the RV-40E about 8 to 27 arcsec of transmission error, and jam one in ten.",
    "fails_between_angles": lambda asked, finer: (
        f"The unit passes at {asked} crank angles but not at {finer}, so its figures and verdict are those at {finer}."
    ),
    "lost_motion_peak": lambda worst: (
        f"Lost motion passes as a mean, but reaches {figure(worst)} arcmin at the worst crank angle."
    ),
    "phase_without_error": lambda dimensions: f"A phase has no effect where the error is zero: {_named(dimensions)}.",
    "sun_order_not_whole": lambda order: (
        f"The sun turns {figure(order, 6)} times in an output turn, so its runout spreads over neighbouring orders, "
        "and the next output turn differs slightly."
    ),
    "rigidity_reads_high": RIGIDITY_READS_HIGH,
    "preload_share_unused": "Both caps on preload are given, so the share has no effect.",
    "disc_overlaps": lambda overlap: (
        f"As drawn, the disc overlaps the pins by {figure(1000 * overlap, 3)} µm, so it jams unless it is made smaller."
    ),
    "coarse_turn": lambda confirmed: (
        f"Passes were confirmed on a fine turn for the first {figure(confirmed)} units only. A coarse turn can miss "
        "peaks, so the yield may read high.",
        "Run again with that many units to see whether it holds.",
    ),
    "bands_stay": "No band may move, so there is no search for better centres.",
    "shift_unused": lambda dimensions: (
        f"Without the search for centres, a band's room to move has no effect: {_named(dimensions)}."
    ),
    "distribution_unused": "Every band has a distribution of its own, so the common one has no effect.",
    "sheet_read": sheet_read,
    "sheet_doubt": lambda message: message,
    "model_limits": "The model leaves out friction, the gears' backlash and tooth errors (so their profile shift has "
    "no effect), and the give of discs, housing, flanges and bolts. A real unit may do worse. It has not been compared "
    "with a measured unit.",
}
