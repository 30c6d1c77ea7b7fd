"""Small parts that every page shares. Use them with `{% load ui %}`."""

import re
from typing import Any

from django import template
from django.urls import reverse
from django.utils.html import format_html

from rvselect import __version__
from rvselect.mechanics import notation

register = template.Library()

# Each status has one of six shapes, so that it never rests on colour alone.
TONES = {
    "pass": "pass",
    "succeeded": "pass",
    "success": "pass",
    "fail": "fail",
    "failed": "fail",
    "error": "fail",
    "warning": "warning",
    "doubtful": "warning",
    "unconfirmed": "warning",
    "unknown": "unknown",
    "incomplete": "unknown",
    "queued": "busy",
    "running": "busy",
}
FULL_BAR = 1.25

# Label, URL name, and the start of the paths that belong to it. The first match is the current page.
NAVIGATION: list[tuple[str, str, str | tuple[str, ...]]] = [
    ("Select", "select", "/select/"),
    ("Robot", "robot", "/robot/"),
    ("Design", "job-kinds", ("/jobs/new/", "/kinematics/")),
    ("Catalog", "catalog", ("/catalog/", "/motors/", "/compare/")),
    ("Saved", "saved", ("/saved/", "/profiles/", "/selections/", "/axes/", "/jobs/")),
    ("Projects", "projects", "/projects/"),
]
DRAFT_OF_AXES = re.compile(r"/axes/(from-select|[0-9a-f]{8}-)")


@register.filter
def figure(value: Any, digits: int = 4) -> str:
    """Rounds a number for reading: `{{ 348.8612|figure }}` is 348.9, and an unknown value is a dash."""
    return notation.figure(value if isinstance(value, int | float) else None, digits)


@register.filter
def percent(share: Any) -> str:
    """Writes a share as a percentage: `{{ 0.634|percent }}` is 63 %, and an unknown share is a dash."""
    return notation.percent(share if isinstance(share, int | float) else None)


@register.filter
def tone(status: Any) -> str:
    """Returns the class that a status is shown in."""
    return TONES.get(str(status), "info")


@register.simple_tag
def mark(status: str, label: str = "") -> str:
    """Renders a shape and a word for a verdict, a check's status or a job's status."""
    return format_html('<span class="mark {}">{}</span>', tone(status), label or str(status).capitalize())


@register.simple_tag
def bar(utilisation: float | None, status: str = "") -> str:
    """Renders a utilisation as a bar with a tick at the limit, and the percentage."""
    known = isinstance(utilisation, int | float)
    used = utilisation or 0.0
    if not status and known:
        status = "pass" if used <= 1 else "fail"
    return format_html(
        '<span class="bar {}"><svg aria-hidden="true"><rect class="track" y="25%" width="100%" height="50%"/>'
        '<rect class="fill" y="25%" width="{}%" height="50%"/><line x1="80%" x2="80%" y2="100%"/></svg>'
        "<span>{}</span></span>",
        tone(status or "unknown"),
        f"{100 * min(max(used, 0) / FULL_BAR, 1):.1f}",
        percent(utilisation),
    )


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> list[dict[str, Any]]:
    """Returns the menu's links, with the one that the page belongs to marked."""
    path = getattr(context.get("request"), "path_info", "")
    if path == "/":
        path = "/select/"
    elif DRAFT_OF_AXES.match(path):
        path = "/robot/"
    current = next((name for _, name, start in NAVIGATION if path.startswith(start)), "")
    return [{"label": label, "url": reverse(name), "current": name == current} for label, name, _ in NAVIGATION]


@register.simple_tag
def version() -> str:
    """Returns the product's version."""
    return __version__
