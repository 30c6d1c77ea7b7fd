"""Puts a document, or blocks of one, into a page. `analysis.reports.html` shows how."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import template
from django.utils.html import format_html

from analysis.reports import html, wording
from analysis.reports.document import Checks, Note

register = template.Library()
register.simple_tag(html.render, name="report")
register.simple_tag(html.render_block, name="report_block")


@register.simple_tag
def report_checks(checks: Sequence[Mapping[str, Any]], caption: str = "") -> str:
    """Renders checks with their utilisation and formulas."""
    return html.render_block(Checks(checks, caption))


@register.simple_tag
def report_headline(headline: Note) -> str:
    """Renders a result's headline in the colour of its verdict."""
    text = wording.marked_text(headline)
    return format_html('<p class="notice headline {}" role="status">{}</p>', headline.look or "info", text)
