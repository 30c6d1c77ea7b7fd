"""Cells pasted into a table of segments together with their headings, read as a file of segments would be."""

import io
import math
from typing import TYPE_CHECKING, Any

from analysis.selection.logs import file_limits
from rvselect.errors import InputError

if TYPE_CHECKING:
    from rvselect.tables import DutyTable

TABLE_UNITS = {"time_unit": "s", "speed_unit": "rpm", "torque_unit": "N·m"}
ROLES_OF_UNIT = {"time_unit": {"time", "duration"}, "speed_unit": {"speed"}, "torque_unit": {"torque"}}


def pasted_segments(text: str, path: str) -> tuple[list[dict[str, float]], str]:
    """Returns the segments in the table's units, and a sentence on how they were read. `path` is the table's."""
    try:
        table = _read_cells(text)
    except InputError as error:
        advice = "Paste the numbers alone, or upload the sheet under File."
        raise InputError(f"The pasted cells cannot be read. {error.message} {advice}", path) from None
    columns = {"duration_s": table.time_s, "speed_rpm": table.speed_rpm, "torque_nm": table.torque_nm}
    columns |= table.bearing_loads
    if table.peak_speed_rpm is not None:
        columns["peak_speed_rpm"] = table.peak_speed_rpm
    segments = [
        {name: float(f"{value:.9g}") for name, value in zip(columns, row, strict=True) if not math.isnan(value)}
        for row in zip(*columns.values(), strict=True)
    ]
    sources = []
    for role, heading in table.report["columns"].items():
        unit = table.report["units"].get(role)
        sources.append(f"“{heading}” in {unit}" if unit else f"“{heading}”")
    sentence = f"The table now holds the {len(segments)} pasted segments, from {', '.join(sources)}."
    return segments, " ".join([sentence, *table.warnings])


def _read_cells(text: str) -> "DutyTable":
    """Reads the cells as segments. A column with no unit takes the one that the table shows above it."""
    from rvselect.tables import TraceMapping, inspect_duty, read_duty

    file = io.BytesIO(text.encode(errors="replace"))
    given: dict[str, Any] = {"encoding": "utf-8"}
    found = inspect_duty(file, TraceMapping(**given), **file_limits())
    asked = {question["field"].removeprefix("trace.") for question in found["questions"]}
    with_units = {column["may_be"] for column in found["columns"] if column["unit"]}
    for name, unit in TABLE_UNITS.items():
        if name in asked and not ROLES_OF_UNIT[name] & with_units:
            given[name] = unit
    if "layout" in asked:
        given["layout"] = "segments"
    table = read_duty(file, TraceMapping(**given), **file_limits())
    if table.layout != "segments":
        raise InputError("They look like samples over time, not segments.")
    return table
