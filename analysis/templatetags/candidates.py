"""A candidate's verdict on a page, which is never a plain pass beside a danger. Use it with `{% load candidates %}`."""

from dataclasses import dataclass

from django import template
from django.utils.html import format_html

from analysis.selection.records import AnswerData, CandidateData, leading_candidate

register = template.Library()


@dataclass(frozen=True)
class ShownVerdict:
    """A verdict's words, and the CSS class that gives it its colour and shape."""

    label: str
    look: str


VERDICTS = {
    "pass": ShownVerdict("Pass", "pass"),
    "fail": ShownVerdict("Fail", "fail"),
    "incomplete": ShownVerdict("Incomplete", "unknown"),
}
PASS_WITH_DANGER = ShownVerdict("Pass, with a danger", "warning")


@register.simple_tag
def shown_verdict(candidate: CandidateData, answer: AnswerData | None) -> ShownVerdict:
    """Returns how to show a candidate's verdict, given the dangers of the unit itself and of its duty."""
    if candidate["verdict"] == "pass" and answer and _has_danger(candidate["model"], answer):
        return PASS_WITH_DANGER
    return VERDICTS[candidate["verdict"]]


@register.simple_tag
def verdict_mark(candidate: CandidateData, answer: AnswerData | None) -> str:
    """Renders a candidate's verdict as a shape and a word."""
    shown = shown_verdict(candidate, answer)
    return format_html('<span class="mark {}">{}</span>', shown.look, shown.label)


def _has_danger(model: str, answer: AnswerData) -> bool:
    """Returns whether a danger holds for a unit. An answer's findings are its duty's and its leading unit's."""
    leading = leading_candidate(answer)
    of_duty = [found for found in answer["findings"] if leading is None or found not in leading["findings"]]
    own = [found for unit in answer["candidates"] if unit["model"] == model for found in unit["findings"]]
    return any(found["level"] == "danger" for found in (*of_duty, *own))
