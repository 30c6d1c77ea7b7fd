"""Carries a request from one step to the next, and lists what stays behind.

The rule is that a hand-over carries every input that the next step can use, and tells the user of any other input that
they gave. Each hand-over declares what becomes of every field of its source:

    TO_STRENGTH = HandOver(
        source=DesignSerializer,
        target=StrengthSerializer,
        carried=("material", "limits"),
        renamed={"speed_rpm": "output_speed_rpm"},
        converted=("ratio",),
        left={"limits.volume_cm3": "A strength check sets no limit on size."},
    )
    handed = TO_STRENGTH.apply(request)

A path stands for all the fields below it, and the longest path that matches a field decides. `[]` stands for the rows
of a list (`mix[].name`), and `*` for the keys of a mapping (`axes.*.motor`).

A field that nobody declared is listed as left behind, so it is never dropped in silence. The tests go further:
`assert_complete` in `tests/support/handover.py` fails on it.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from rest_framework.fields import Field, empty
from rest_framework.serializers import Serializer

from rvselect.api.labels import field_title, inner_fields

Fate = Literal["carried", "renamed", "converted", "left"]
Steps = tuple[str | int, ...]
"""The keys and row numbers that lead to a value in a request."""

UNDECLARED = "The next step does not take it."


@dataclass(frozen=True)
class LeftBehind:
    """An input that the user gave and the next step does not get."""

    path: str
    label: str
    reason: str


@dataclass(frozen=True)
class Handed:
    """The next step's request, and the inputs that it lacks."""

    request: dict[str, Any]
    left_behind: tuple[LeftBehind, ...] = ()


@dataclass(frozen=True)
class HandOver:
    """Declares what becomes of each field of `source` on the way to `target`."""

    source: type[Serializer]
    target: type[Serializer]
    carried: Collection[str] = ()
    """Copied to the same path."""
    renamed: Mapping[str, str] = field(default_factory=dict)
    """Copied to another path. Neither path may lead through a list or a mapping."""
    converted: Collection[str] = ()
    """Reaches the next step in another form, which the caller adds: a search's ratio arrives as the geometry found."""
    left: Mapping[str, str] = field(default_factory=dict)
    """Not carried, each with a sentence that tells the user why."""

    def apply(self, request: Mapping[str, Any], leave: Mapping[str, str] | None = None) -> Handed:
        """Returns the next step's request, and what the user gave that is not in it.

        `leave` names further paths to leave behind this time, each with its reason, such as `axes.elbow` for a joint
        that is gone. A value that is empty or the field's default is not listed, since the user did not choose it.
        """
        transfer = _Transfer(self, leave or {})
        handed = transfer.copy(self._source, request, (), "") or {}
        for path, value in transfer.moved:
            _put(handed, path, value)
        return Handed(handed, tuple(transfer.left_behind))

    def fate(self, pattern: str) -> tuple[Fate, str] | None:
        """Returns what becomes of a field, and the declared path that says so. None if nothing does."""
        matching = [path for path in self.declared if covers(path, pattern)]
        if not matching:
            return None
        longest = max(matching, key=len)
        return self.declared[longest], longest

    @cached_property
    def declared(self) -> dict[str, Fate]:
        groups: dict[Fate, Collection[str]] = {
            "carried": self.carried,
            "renamed": self.renamed,
            "converted": self.converted,
            "left": self.left,
        }
        return {path: fate for fate, paths in groups.items() for path in paths}

    @cached_property
    def _source(self) -> Serializer:
        return self.source()


def covers(outer: str, path: str) -> bool:
    """Returns whether `path` is `outer` or lies below it."""
    return path == outer or path.startswith((f"{outer}.", f"{outer}["))


def leaf_paths(declared: Field, path: str = "") -> Iterator[str]:
    """Yields the path of each writable field that holds no others, through nested serializers, lists and mappings."""
    inner = inner_fields(declared)
    if not inner:
        yield path
    for step, child in inner.items():
        yield from leaf_paths(child, _joined(path, step))


def describe(left_behind: Iterable[LeftBehind]) -> list[str]:
    """Returns a line for each reason, which names the inputs that were left for it."""
    labels: dict[str, list[str]] = {}
    for item in left_behind:
        labels.setdefault(item.reason, []).append(item.label)
    return [f"{'; '.join(dict.fromkeys(names))}. {reason}" for reason, names in labels.items()]


class _Transfer:
    """One walk over a request, which collects the renamed values and those left behind."""

    def __init__(self, rules: HandOver, leave: Mapping[str, str]) -> None:
        self.rules = rules
        self.leave = leave
        self.moved: list[tuple[str, Any]] = []
        self.left_behind: list[LeftBehind] = []

    def copy(self, declared: Field | None, value: Any, steps: Steps, pattern: str) -> Any:
        """Returns what stays at this path in the next request, or `empty`."""
        path = _path(steps)
        reason = self.leave.get(path) or self.leave.get(pattern)
        if reason:
            return self._leave(declared, value, steps, reason)
        fate, rule = self.rules.fate(pattern) or (None, "")
        is_split = fate is None or self._has_rule_below(path, pattern)
        if is_split and declared is not None and isinstance(value, Mapping | list) and inner_fields(declared):
            return self._copy_items(declared, value, steps, pattern)
        if fate == "carried":
            return self._without_left_keys(declared, value, steps)
        if fate == "renamed":
            self.moved.append((self.rules.renamed[rule] + pattern.removeprefix(rule), deepcopy(value)))
            return empty
        if fate == "converted":
            return empty
        return self._leave(declared, value, steps, self.rules.left.get(rule, UNDECLARED))

    def _has_rule_below(self, path: str, pattern: str) -> bool:
        rules = (*self.rules.declared, *self.leave)
        return any(covers(outer, rule) and rule != outer for rule in rules for outer in (path, pattern))

    def _copy_items(self, declared: Field, value: Mapping[str, Any] | list[Any], steps: Steps, pattern: str) -> Any:
        inner = inner_fields(declared)
        items: Iterable[tuple[str | int, Any]] = enumerate(value) if isinstance(value, list) else value.items()
        copies = {}
        for key, item in items:
            step = "[]" if isinstance(key, int) else "*" if "*" in inner else key
            copied = self.copy(inner.get(step), item, (*steps, key), _joined(pattern, step))
            if copied is not empty:
                copies[key] = copied
        if steps and not copies:
            # An empty group can be a choice in itself, as `motor.search` is.
            is_carried = (self.rules.fate(pattern) or ("", ""))[0] == "carried"
            return deepcopy(value) if is_carried and not value else empty
        return list(copies.values()) if isinstance(value, list) else copies

    def _without_left_keys(self, declared: Field | None, value: Any, steps: Steps) -> Any:
        """Copies a plain value. `leave` may name a key of one that is an object, such as a joint in a pose."""
        if not isinstance(value, Mapping):
            return deepcopy(value)
        copies = {}
        for key, item in value.items():
            if reason := self.leave.get(_path((*steps, key))):
                self._leave(None, item, (*steps, key), reason)
            else:
                copies[key] = deepcopy(item)
        return copies

    def _leave(self, declared: Field | None, value: Any, steps: Steps, reason: str) -> Any:
        if _is_chosen(declared, value):
            self.left_behind.append(LeftBehind(_path(steps), field_title(self.rules._source, steps), reason))
        return empty


def _is_chosen(declared: Field | None, value: Any) -> bool:
    """Returns whether a value is more than a blank or a default."""
    if value is None or value in ("", [], {}):
        return False
    if declared is None:
        return True
    inner = inner_fields(declared)
    if isinstance(value, Mapping) and inner:
        return any(_is_chosen(inner.get(key, inner.get("*")), item) for key, item in value.items())
    return bool(value != declared.default)


def _joined(path: str, step: str) -> str:
    return f"{path}{step}" if step.startswith("[") or not path else f"{path}.{step}"


def _path(steps: Steps) -> str:
    path = ""
    for step in steps:
        path = f"{path}[{step}]" if isinstance(step, int) else _joined(path, step)
    return path


def _put(request: dict[str, Any], path: str, value: Any) -> None:
    *groups, name = path.split(".")
    for group in groups:
        request = request.setdefault(group, {})
    if isinstance(value, dict) and isinstance(request.get(name), dict):
        request[name].update(value)
    else:
        request[name] = value
