"""What every calculation's result has in common: checks, a verdict, and a plain-data form."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from typing import Any, Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Status = Literal["pass", "fail", "unknown"]
Verdict = Literal["pass", "fail", "incomplete"]
Level = Literal["danger", "caution", "note"]

# A value that equals its limit passes. This absorbs rounding in the last bits of the arithmetic and nothing more.
FULL = 1 + 1e-12


@dataclasses.dataclass(frozen=True, init=False)
class Check:
    """One rule applied to one unit. A utilisation of 1.0 is the limit; `formula` has the numbers put in."""

    name: str
    title: str
    value: float | None
    limit: float | None
    unit: str
    utilisation: float | None
    status: Status
    formula: str
    note: str = ""

    def __init__(
        self,
        name: str,
        title: str,
        value: float | None,
        limit: float | None,
        unit: str,
        utilisation: float | None,
        status: Status,
        formula: str,
        note: str = "",
    ) -> None:
        # An answer holds hundreds, and a frozen dataclass's own way of setting each field takes three times as long.
        fields = self.__dict__
        fields["name"] = name
        fields["title"] = title
        fields["value"] = value
        fields["limit"] = limit
        fields["unit"] = unit
        fields["utilisation"] = utilisation
        fields["status"] = status
        fields["formula"] = formula
        fields["note"] = note


@dataclasses.dataclass(frozen=True, slots=True)
class Finding:
    """Something that the reader of a result should know, without its words. `code` is stable, and clients rely on it.

    A danger may make a pass wrong or break a machine, a caution calls for a decision, and a note only informs.
    """

    code: str
    level: Level
    values: Mapping[str, Any] = dataclasses.field(default_factory=dict)


@dataclasses.dataclass(frozen=True, slots=True)
class Notice:
    """A finding in words, as an answer's `findings` lists it.

    `hint` is the end of `message` that says what to do in the program. A report for a customer leaves it out.
    `values` are the figures and names that the message was made from, as JSON values.
    """

    code: str
    level: Level
    message: str
    hint: str = ""
    values: Mapping[str, Any] = dataclasses.field(default_factory=dict, compare=False, repr=False)


class CheckData(TypedDict):
    """A `Check` as JSON."""

    name: str
    title: str
    value: float | None
    limit: float | None
    unit: str
    utilisation: float | None
    status: Status
    formula: str
    note: str


class NoticeData(TypedDict):
    """A `Notice` as JSON. A result that an earlier release stored may lack `hint` and `values`."""

    code: str
    level: Level
    message: str
    hint: NotRequired[str]
    values: NotRequired[dict[str, Any]]


def status_of(utilisation: float | None) -> Status:
    """Returns the status of a check from its utilisation.

    >>> status_of(1.0), status_of(1.001), status_of(math.nan)
    ('pass', 'fail', 'unknown')
    """
    if utilisation is None or math.isnan(utilisation):
        return "unknown"
    return "pass" if utilisation <= FULL else "fail"


def verdict_of(checks: Iterable[Check]) -> Verdict:
    """Returns a unit's verdict: one failed check fails it, and otherwise one unknown check leaves it incomplete."""
    statuses = {check.status for check in checks}
    if "fail" in statuses:
        return "fail"
    return "incomplete" if "unknown" in statuses else "pass"


def to_data(value: Any) -> Any:
    """Returns a record as JSON values. NaN and infinity become None.

    >>> to_data({"lag": np.array([1.5, np.nan]), "pins": np.int64(40)})
    {'lag': [1.5, None], 'pins': 40}
    """
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, list | tuple):
        return [to_data(item) for item in value]
    if isinstance(value, set | frozenset):
        return [to_data(item) for item in sorted(value)]
    if isinstance(value, Mapping):
        return {key: to_data(item) for key, item in value.items()}
    return {field.name: to_data(getattr(value, field.name)) for field in dataclasses.fields(value)}
