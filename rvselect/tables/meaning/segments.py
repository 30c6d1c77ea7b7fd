"""Chooses the further columns of a table of segments: peak speed, repeats and bearing loads."""

import re
from functools import lru_cache
from itertools import pairwise

from rvselect.tables.cells import quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.mapping import CHOICES, question
from rvselect.tables.meaning.plan import EXTRAS, ROLES, Plan
from rvselect.tables.names import is_unrelated, names_segments, spaced

_REPEATS = re.compile(
    r"((no|number|n|num) (of )?)?(repeats?|repetitions?|reps|occurrences|cycles|count|wiederholungen|anzahl|zyklen"
    r"|ripetizioni|répétitions|repeticiones|повторы|повторений)( count| per cycle)?|.*(次数|次數|回数)"
)
_MAY_REPEAT = re.compile(
    r"\b(qty|quantity|menge|stück|x|n|times|mult\w*|freq\w*|repe\w*|count|cycles|anzahl"
    r"|(no|number|num) of|share|weighting|probability)\b|数量|anteil|häufig"
)
_TIMES = re.compile(r"[x×] ?\d+|\d+ ?[x×]")
_BEARING_LOADS = {
    "radial": re.compile(r"radial|^f ?r\b|径向|徑向|ラジアル|радиальн"),
    "axial": re.compile(r"axial|assiale|thrust|^f ?a\b|轴向|軸向|アキシ[ャア]ル|スラスト|осев"),
    "moment": re.compile(
        r"\b(bending|tilting|tilt|overturning)\b|kipp|biege|弯矩|彎矩|倾覆|モーメント"
        r"|^(flange |bearing )?moment( load)?$"
    ),
}


def bearing_role(column: FileColumn) -> str | None:
    """Returns the bearing load that the column is named as: "radial", "axial", "moment" or None."""
    role = _bearing_role_of(column.name)
    if role is None or column.role in ("speed", "position") or column.unit_of("length"):
        return None
    return role


@lru_cache(maxsize=8192)
def _bearing_role_of(name: str) -> str | None:
    words = spaced(name)
    if re.search("offset|distance|allow", words):
        return None
    return next((role for role, pattern in _BEARING_LOADS.items() if pattern.search(words)), None)


def choose_segment_columns(plan: Plan) -> None:
    """Chooses the columns that only segments have, and refuses what belongs to the other layout."""
    if plan.layout == "samples":
        _refuse_in_samples(plan)
    if plan.layout != "segments":
        return
    if "torque_time" in plan.columns:
        raise question("torque_time", "Only samples have a time column for the torque.", [])
    for name in ("start_s", "end_s", "run"):
        if getattr(plan.mapping, name) is not None:
            raise question(name, "Only samples have runs and windows. Delete the segments that do not count.", [])
    if "position" in plan.columns and plan.mapping.position_kind is None:
        raise question(
            "position_kind",
            f'{quoted(plan.columns["position"].label)} may be the angle turned in each segment ("travel"), or '
            'the angle reached at its end, from zero ("end"). Say which.',
            CHOICES["position_kind"],
        )
    if plan.candidates("peak_speed") and not plan.is_asked("speed"):
        plan.choose("peak_speed")
    for role in _BEARING_LOADS:
        found = [column for column in plan.free() if bearing_role(column) == role and not column.is_text]
        if found and not plan.mapping.declines(role) and not plan.is_asked("torque"):
            plan.choose(role, found)
    if plan.mapping.repeats is None and not plan.is_asked("speed", "position", "torque", "time", "duration"):
        _choose_repeats(plan)


def _refuse_in_samples(plan: Plan) -> None:
    if "peak_speed" in plan.columns:
        raise question("peak_speed", "Only segments have a peak speed column. Samples show their own peak.", [])
    for role in EXTRAS:
        if plan.columns.pop(role, None):
            raise question(role, "Only a table of segments has this column.", [])
    forces = [column.label for column in plan.free() if bearing_role(column) and column.unit_of("force")]
    if forces:
        plan.note("forces_unused", "caution", columns=forces)


def _choose_repeats(plan: Plan) -> None:
    """Takes a column that is named as repeats, and asks about any other of whole numbers that is no numbering."""
    for column in plan.free():
        if column.is_text and all(_TIMES.fullmatch(str(cell)) or cell in ("1", 1) for cell in column.cells):
            message = f'{quoted(column.label)} seems to count repeats. Write them as plain numbers, or give "none".'
            raise question("repeats", message, ["none"])
    free = [column for column in plan.free() if column.numbers and not column.is_text]
    named = [column for column in free if _REPEATS.fullmatch(spaced(column.name))]
    if named:
        plan.choose("repeats", named)
        return
    likely = [column for column in free if _may_repeat(column, column.index > max(plan.indexes(*ROLES)))]
    if likely and (plan.mapping.torque is not None or plan.mapping.speed is not None):
        plan.note("repeats_unused", "danger", column=likely[0].label)
    elif likely:
        message = f"{quoted(likely[0].label)} may say how often each segment occurs."
        error = plan.ask_column("repeats", message, likely, ' If each counts once, give "none".')
        error.details["candidates"].append("none")
        raise error


def _may_repeat(column: FileColumn, is_behind_loads: bool) -> bool:
    """Returns whether a column of unknown meaning may say how often each segment occurs."""
    counts = column.numbers
    if (len(set(counts)) == 1 and counts[0] == 1) or min(counts) < 0 or names_segments(column.name):
        return False
    if _MAY_REPEAT.search(spaced(column.name)):
        return True
    steps = {later - earlier for earlier, later in pairwise(counts)}
    is_numbering = len(steps) <= 1 and steps <= ({0} if is_behind_loads else {0, 1, counts[0]})
    is_other = is_unrelated(column.name) and (spaced(column.name) != "number" or steps == {1})
    is_known = column.role or column.named_role or column.unit or is_other
    return column.is_whole and min(counts) >= 1 and not (is_known or is_numbering)
