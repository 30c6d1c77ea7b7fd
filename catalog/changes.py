"""Says what differs between two states of an entry, for the history, import previews and edit conflicts."""

from dataclasses import dataclass
from typing import Any

from catalog.columns import BEARING_KIND, BEARING_KINDS, INERTIA, label
from catalog.models import NUMBERS, Row


@dataclass(frozen=True)
class Difference:
    label: str
    old: str
    new: str

    def __str__(self) -> str:
        return f"{self.label}: {self.old} → {self.new}"


def exact(number: float) -> str:
    """The shortest text that reads back as the same number. A rating is quoted, never rounded."""
    return repr(number).removesuffix(".0")


def shown(name: str, value: Any) -> str:
    """A row's value with its unit, as people read it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if name == BEARING_KIND:
        return BEARING_KINDS.get(value, "unknown")
    if name not in NUMBERS:
        return value or "empty"
    if value is None or value == []:
        return "unknown"
    if isinstance(value, list):
        return ", ".join(shown(name, each) for each in value)
    return f"{exact(value)} {NUMBERS[name].unit}".strip()


def differences(before: Row, after: Row) -> list[Difference]:
    found: list[Difference] = []
    for name, new in after.items():
        if name == "input_inertia_kgm2":
            found += _inertias(before, after)
        elif name == "unconfirmed":
            found += _confirmations(before[name], new)
        elif new != before[name]:
            found.append(Difference(label(name), shown(name, before[name]), shown(name, new)))
    return found


def _inertias(before: Row, after: Row) -> list[Difference]:
    old, new = (dict(zip(row["ratios"], row[INERTIA.name], strict=True)) for row in (before, after))
    return [
        Difference(
            f"{INERTIA.label} at ratio {exact(ratio)}", *(shown(INERTIA.name, side.get(ratio)) for side in (old, new))
        )
        for ratio in sorted(old | new)
        if old.get(ratio) != new.get(ratio)
    ]


def _confirmations(old: list[str], new: list[str]) -> list[Difference]:
    return [
        *(Difference(label(name), "unconfirmed", "confirmed") for name in old if name not in new),
        *(Difference(label(name), "confirmed", "unconfirmed") for name in new if name not in old),
    ]
