"""Finds the axis that each column belongs to, and the column that names the axis of each row."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from rvselect.errors import InputError
from rvselect.tables.cells import cell_text, listed, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.mapping import question
from rvselect.tables.meaning.qualifiers import AXIS_WORDS, JOINTS, QUALIFIERS
from rvselect.tables.names import Word, folded, is_axis_name, other_words, quantity_of, spaced

MOST_AXES = 64
LOADS = ("speed", "peak_speed", "position", "torque", "current")
# The number after one of these is that of a channel or a drive's parameter.
_CHANNELS = {"ch", "chan", "channel", "kanal", "ai", "trace", "col", "column", "p", "pn", "r", "un", "dp", "x", "通道"}
_CHANNELS |= {"signal", "sig"}
_NUMBERING = r"(id|idx|index|no|nr|num|number|name|names|号|名|名称|编号|番号)"
_PART = r"(motor|drive|servo|actuator|antrieb|node|slave|device|电机|電機)"
_AXIS = f"({'|'.join(sorted(AXIS_WORDS - {'j', '第'}))})"
_NAMES_AXES = re.compile(rf"(\w+ )?({_AXIS} ?{_NUMBERING}?|{_PART} ?{_NUMBERING})")
_NAMES_PARTS = re.compile(rf"{_PART}( ?nummer)?|dof|(dxl|can|dynamixel) id")
_MAY_NAME_AXES = re.compile(rf"(\w+ )?({_NUMBERING}|{_PART}|j|ch|channel|address|addr)")
_SWITCH = {"0", "1", "true", "false", "on", "off", "high", "low"}
_NAMES_ONE_AXIS = re.compile(rf"(.* )?(names?|{_AXIS}) (?P<number>\d+)( name)?")

Words = dict[FileColumn, list[Word]]
AxisKey = tuple[str, ...]
"""The words that name an axis, in a form that is the same in each of its columns."""


def column_axes(columns: list[FileColumn], of_positions: bool = False) -> dict[FileColumn, str]:
    """Returns the axis that each column's name gives, as the file spells it.

    A word names an axis if it is a small number or a joint's usual name, or if the names of two quantities share it.
    In a log `of_positions` alone, any word may. Where the format itself gives the axes, only those count.
    """
    if any(column.axis for column in columns):
        return {column: column.axis for column in columns if column.axis}
    signals = [column for column in columns if column.role not in ("time", "duration") and not column.is_text]
    words = {column: other_words(column.name) for column in signals}
    axis_words = _without_desired_mark(_axis_words(words, of_positions))
    names = _axis_names(axis_words, words)
    keys = {column: _key(own) for column, own in axis_words.items()}
    return {column: names[key] for column, key in keys.items() if key in names}


def _key(axis_words: list[Word]) -> AxisKey:
    return tuple(_without_zeros(word.text) for word in axis_words)


def _without_zeros(number: str) -> str:
    return number.lstrip("0") or "0"


def _axis_words(words: Words, of_positions: bool) -> Words:
    """Returns, for each column, those of its words that name an axis."""
    quantities: dict[str, set[str]] = defaultdict(set)
    for column, own in words.items():
        if column.role in LOADS:
            for word in own:
                quantities[word.text].add(quantity_of(str(column.role)))

    def names_axis(word: str, before: str) -> bool:
        is_shared = len(quantities[word]) > 1 or (of_positions and "position" in quantities[word])
        if word.isdigit():
            return is_shared or (len(word) < 3 and before not in _CHANNELS)
        return word not in QUALIFIERS and (is_shared or word in JOINTS)

    nothing = Word("", 0, 0)
    return {
        column: [word for before, word in pairwise([nothing, *own]) if names_axis(word.text, before.text)]
        for column, own in words.items()
    }


def _without_desired_mark(axis_words: Words) -> Words:
    """Returns the words without the "d" of "dq_d[0]", which beside "dq[0]" is another signal of the same axis."""
    keys = {_key(own) for column, own in axis_words.items() if own and column.role in LOADS}
    numbered = {key for key in keys if all(word.isdigit() for word in key)}
    cleaned = {}
    for column, own in axis_words.items():
        rest = [word for word in own if word.text != "d"]
        cleaned[column] = rest if _key(rest) in numbered else own
    return cleaned


def _axis_names(axis_words: Words, words: Words) -> dict[AxisKey, str]:
    """Returns a name for each axis that has a load. Words that every axis has are left out of it."""
    loads = {column: own for column, own in axis_words.items() if own and column.role in LOADS}
    common = _common_words(loads)
    names: dict[AxisKey, str] = {}
    for column, own in loads.items():
        telling = [word for word in own if word.text not in common] or own[-1:]
        names.setdefault(_key(own), _spelling(column.name, telling, words[column]))
    if len(set(names.values())) < len(names):
        return {key: " ".join(key) for key in names}
    return names


def _common_words(loads: Words) -> set[str]:
    """Returns the words that all axes share, judged by those with a motion and a torque if there are any."""
    moving = {_key(own) for column, own in loads.items() if column.role in ("speed", "position")}
    loaded = {_key(own) for column, own in loads.items() if column.role == "torque"}
    keys = (moving & loaded) or moving
    if len(keys) < 2:
        return set()
    return set.intersection(*(set(key) for key in keys))


def _spelling(name: str, own: list[Word], words: list[Word]) -> str:
    """Returns the axis's words and those that go with them, as in "J2" or "wrist_1_joint", or their part of a path."""

    def is_unbroken(start: int, end: int) -> bool:
        """Returns whether the quantity's own word stands outside this stretch of the name."""
        inside = "".join(word.text for word in words if start <= word.start and word.end <= end)
        return folded(name[start:end]) == folded(inside)

    start = own[0].start
    end = own[-1].end
    if not is_unbroken(start, end):
        return " ".join(name[word.start : word.end] for word in own)

    part_start = name.rfind("/", 0, start) + 1
    part_end = (name + "/").index("/", end)
    if "/" in name and is_unbroken(part_start, part_end):
        return name[part_start:part_end]

    earlier = words[: words.index(own[0])]
    if earlier and own[0].text.isdigit() and is_unbroken(earlier[-1].start, end):
        before = earlier[-1]
        is_whole_name = before.start == 0 and end == len(name)
        is_letter = len(before.text) == 1 and before.end == start and not is_whole_name
        if is_letter or before.text in AXIS_WORDS:
            start = before.start

    later = words[words.index(own[-1]) + 1 :]
    if later and later[0].text in AXIS_WORDS and is_unbroken(start, later[0].end):
        end = later[0].end
    return name[start:end]


def signal_name(column: FileColumn, axis: str) -> str:
    """Returns the column's name without its axis, which the same signal of every axis shares."""
    words = spaced(column.name).split()
    for word in spaced(axis).split():
        if word in words:
            words.remove(word)
    return "".join(words)


def slot_labels(columns: list[FileColumn]) -> dict[str, FileColumn]:
    """Returns, by number, the columns such as "name2" that say in each row whose the columns of that number are."""
    labels = {}
    for column in columns:
        match = _NAMES_ONE_AXIS.fullmatch(spaced(column.name))
        if match and (column.is_text or "name" in column.name.lower()):
            labels[match["number"]] = column
    return labels if any(column.cells for column in labels.values()) else {}


def row_label(columns: list[FileColumn], has_durations: bool, has_axes: bool = False) -> FileColumn | None:
    """Returns the column that names each row's axis: by its heading, by its values, or as they take turns down a log.

    Where the file `has_axes` in its columns, only a heading or rows that take turns count.
    """
    free = [column for column in columns if not (column.role or column.unit) and column.cells]
    for column in free:
        if _NAMES_AXES.fullmatch(spaced(column.name)) and (column.is_text or column.is_whole):
            return column
    signals = [column for column in columns if column.role in LOADS][:6]
    clock_goes_back = any(column.role == "time" and column.numbers != sorted(column.numbers) for column in columns)
    for column in free[:100]:
        if _NAMES_ONE_AXIS.fullmatch(spaced(column.name)):
            continue
        if not has_axes and _holds_axis_names(column, has_durations):
            return column
        if not has_durations and _sorts_signals(column, signals, clock_goes_back):
            return column
    return None


def _distinct(column: FileColumn) -> set[str]:
    return {cell_text(cell).lower() for cell in column.cells}


def _has_few_values(column: FileColumn) -> bool:
    return len(_distinct(column)) <= len(column.cells) / 4 and (column.is_text or column.is_whole)


def _holds_axis_names(column: FileColumn, has_durations: bool) -> bool:
    """Returns whether its values are names such as "J2", or small numbers under a heading such as "motor"."""
    if column.is_text:
        return all(is_axis_name(value) for value in _distinct(column))
    if not (_NAMES_PARTS.fullmatch(spaced(column.name)) and column.is_whole):
        return False
    are_numbers = max(column.numbers) < 256 and not is_switch(column, _distinct(column))
    return are_numbers and (has_durations or _has_few_values(column))


def _sorts_signals(column: FileColumn, signals: list[FileColumn], clock_goes_back: bool) -> bool:
    """Returns whether the column has a few values, and the signals are smoother once the rows are sorted by them."""
    values = _distinct(column)
    takes_turns = sum(one != other for one, other in pairwise(column.cells)) > 0.6 * len(column.cells)
    if len(values) < 2 or not _has_few_values(column) or not (takes_turns or clock_goes_back):
        return False
    is_name = not values <= _SWITCH if column.is_text else bool(_MAY_NAME_AXES.fullmatch(spaced(column.name)))
    most_roughness = 1.5 if is_name and takes_turns else 0.3
    return _roughness_when_sorted(column, signals) < most_roughness


def _roughness_when_sorted(label: FileColumn, signals: list[FileColumn]) -> float:
    """Returns how much the signals change from row to row once sorted by the label, against the file's order."""
    codes = np.unique([cell_text(cell) for cell in label.cells], return_inverse=True)[1]
    order = codes.argsort(kind="stable")
    within_group = np.diff(codes[order]) == 0
    shares = []
    for signal in signals:
        if len(signal.numbers) != len(codes):
            continue
        values = np.array(signal.numbers)
        with np.errstate(all="ignore"):
            change = np.abs(np.diff(values)).mean()
            if 0 < change < np.inf:
                shares.append(np.abs(np.diff(values[order]))[within_group].mean() / change)
    # A signal that never changes within a group is the label itself, in another unit.
    return float(min((share for share in shares if share > 1e-9), default=1))


def is_switch(label: FileColumn, values: Iterable[str]) -> bool:
    """Returns whether a column such as "Servo" turns out to say only if the drive is on."""
    return spaced(label.name) in ("servo", "drive") and set(values) == {"0", "1"}


def find_axis(wanted: str | int, names: list[str]) -> str | None:
    """Returns the axis with this name; else the one with this number in its name; else the one at this place from 1."""
    text = str(wanted)
    # "wrist_2" among named joints is not axis 2.
    are_numbered = all(_numbers(name) for name in names)
    for matches in (
        [name for name in names if name == text],
        [name for name in names if folded(name) == folded(text)],
        [name for name in names if _own_words(name) == _own_words(text)],
        [name for name in names if are_numbered and _numbers(name) == [_without_zeros(text)]],
        [name for place, name in enumerate(names, 1) if str(place) == text],
    ):
        if len(matches) == 1:
            return matches[0]
    return None


def _own_words(name: str) -> list[str]:
    return [word for word in spaced(name).split() if word not in AXIS_WORDS]


def _numbers(name: str) -> list[str]:
    return [_without_zeros(digits) for digits in re.findall(r"\d+", name)]


def axis_question(wanted: str | int | None, names: list[str], label: FileColumn | None = None) -> InputError:
    """Returns the question for a file with several axes, of which none is named, or one that it lacks."""
    if wanted is not None:
        message = f"There is no axis {quoted(str(wanted))}. The file has {listed(names)}."
        if len(names) == 1 and not label:
            message += " If a column names each row's axis, give it as `trace.axis_column`."
        return question("axis", message, names)
    where = f", named in {quoted(label.label)}" if label else ""
    message = f"The file holds {len(names)} axes{where}. Choose one of {listed(names)}."
    if label and not _NAMES_AXES.fullmatch(spaced(label.name)):
        message += ' If they are one axis, set `trace.axis_column` to "none".'
    return question("axis", message, names)
