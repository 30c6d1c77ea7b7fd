"""Puts findings into words."""

from collections.abc import Callable, Iterable, Mapping
from typing import get_args

from rvselect.mechanics.records import Finding, Level, Notice, to_data

__all__ = ["LEVELS", "Notice", "Sentences", "by_level", "worded"]

LEVELS: tuple[Level, ...] = get_args(Level)
"""Gravest first."""

Sentence = str | tuple[str, str]
"""A statement, or a statement and a hint on what to do in the program."""
Sentences = Mapping[str, Sentence | Callable[..., Sentence]]
"""By a finding's code: its sentence, or a function that makes it from the finding's values."""


def worded(findings: Iterable[Finding], sentences: Sentences) -> list[Notice]:
    """Returns each finding with its message, and with its values as JSON.

    >>> worded([Finding("hot", "note", {"degrees": 60})], {"hot": lambda degrees: f"It runs at {degrees} °C."})
    [Notice(code='hot', level='note', message='It runs at 60 °C.', hint='')]
    >>> worded([Finding("hot", "note")], {"hot": ("It is hot.", "Give a fan.")})
    [Notice(code='hot', level='note', message='It is hot. Give a fan.', hint='Give a fan.')]
    """
    notices = []
    for finding in findings:
        sentence = sentences[finding.code]
        words = sentence(**finding.values) if callable(sentence) else sentence
        message = words if isinstance(words, str) else " ".join(words)
        hint = "" if isinstance(words, str) else words[1]
        notices.append(Notice(finding.code, finding.level, message, hint, to_data(finding.values)))
    return notices


def by_level(notices: Iterable[Notice]) -> list[Notice]:
    """Sorts notices gravest first, and otherwise keeps their order."""
    return sorted(notices, key=lambda notice: LEVELS.index(notice.level))
