"""Values as people read them, and what differs between two states of an entry."""

from dataclasses import dataclass
from typing import Any

from catalog.columns import INERTIA
from catalog.models import Entry, Row


@dataclass(frozen=True)
class Difference:
    label: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.label}: {self.old} → {self.new}"


def exact(number: float) -> str:
    """Returns the shortest text that reads back as the same number. A rating is quoted, never rounded."""
    return repr(number).removesuffix(".0")


def show(kind: type[Entry], name: str, value: Any) -> str:
    """Returns the value of one of the kind's columns as text, with its unit."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if value is None or value == []:
        return "unknown"
    if isinstance(value, list):
        return ", ".join(show(kind, name, each) for each in value)
    if isinstance(value, dict):
        return f"{exact(value['torque_nm'])} N·m at {exact(value['speed_rpm'])} rpm"
    if name in kind.NUMBERS:
        return f"{exact(value)} {kind.NUMBERS[name].unit}".strip()
    return str(kind.choices().get(name, {}).get(value, value or "empty"))


def differences(kind: type[Entry], before: Row, after: Row) -> list[Difference]:
    """Returns each value and each confirmation that is not the same in the two rows."""
    found: list[Difference] = []
    for name, new in after.items():
        if name == INERTIA.name and "ratios" in after:
            found += _inertias(kind, before, after)
        elif name == "unconfirmed":
            found += _confirmations(kind, before[name], new)
        elif new != before[name]:
            found.append(Difference(kind.label(name), show(kind, name, before[name]), show(kind, name, new)))
    return found


def _inertias(kind: type[Entry], before: Row, after: Row) -> list[Difference]:
    old = dict(zip(before["ratios"], before[INERTIA.name], strict=True))
    new = dict(zip(after["ratios"], after[INERTIA.name], strict=True))
    found = []
    for ratio in sorted(old | new):
        if old.get(ratio) != new.get(ratio):
            label = f"{INERTIA.label} at ratio {exact(ratio)}"
            found.append(
                Difference(label, show(kind, INERTIA.name, old.get(ratio)), show(kind, INERTIA.name, new.get(ratio)))
            )
    return found


def _confirmations(kind: type[Entry], old: list[str], new: list[str]) -> list[Difference]:
    return [
        *(Difference(kind.label(name), "unconfirmed", "confirmed") for name in old if name not in new),
        *(Difference(kind.label(name), "confirmed", "unconfirmed") for name in new if name not in old),
    ]
