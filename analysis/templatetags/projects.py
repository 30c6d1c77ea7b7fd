"""Lets any form put its result into a project."""

from collections.abc import Mapping
from typing import Literal

from django import template

from analysis.models import Project

register = template.Library()
MOST_OFFERED = 200


@register.inclusion_tag("projects/field.html", takes_context=True)
def project_field(
    context: template.Context, chosen: int | Literal["latest"] | None = "latest", typed: Mapping[str, str] | None = None
) -> dict[str, object]:
    """Renders the choice of a project, for a form whose view calls `chosen_project`.

    `chosen` is a project's id or None, and by default the last one used. What the user has `typed` in a form that was
    refused goes before it; by default that is what was posted.
    """
    request = context["request"]
    if not request.user.is_authenticated:
        return {}
    typed = typed or request.POST
    default = request.session.get("project") if chosen == "latest" else chosen
    choice = typed.get("project", str(default or ""))
    projects = Project.objects.editable(request.user).only("name", "customer")
    first = projects.filter(pk=int(choice) if choice.isdecimal() and len(choice) < 10 else 0)
    offered = dict.fromkeys([*first, *projects[:MOST_OFFERED]])
    return {"signed_in": True, "projects": offered, "chosen": choice, "typed": typed}
