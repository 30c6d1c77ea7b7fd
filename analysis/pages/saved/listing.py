"""The one list of saved work. A project's page shows the same rows."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Case, F, Q, TextField, Value, When
from django.db.models.functions import Cast, Length
from django.db.models.lookups import LessThan
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_safe

from analysis.jobs.registry import get_kind, kind_names
from analysis.models import Job, Profile, Project, SavedItem, SavedResult, Selection, Visitor
from analysis.models.saved import SavedQuerySet
from analysis.projects.contents import without_selection
from analysis.reports.wording import cell_text
from analysis.saved import items
from analysis.saved.kinds import KINDS, job_title, kind_of
from analysis.saved.search import search_items

PER_PAGE = 25
FIGURES_OF_A_JOB = 4
LONGEST_LISTED_INPUT = 20_000
TABS = {"saved": "All", "profiles": "Single axes", "axes-list": "Robots and logs", "jobs": "Jobs"}
"""By route."""
KINDS_OF_TAB = {
    "saved": ("profile", *KINDS),
    "profiles": ("profile", "selection"),
    "axes-list": ("axes",),
    "jobs": ("job",),
}
Sources = Mapping[str, SavedQuerySet[Any]]
"""The items to list, by kind: `profile`, or a kind of result."""


@dataclass(frozen=True)
class ListedItem:
    """One piece of saved work, as a user sees it."""

    item: SavedItem
    kind: str
    title: str
    address: str
    about: str
    """What tells it from others of its kind, in a few words."""
    outcome: str
    changed: datetime
    project: Project | None
    profile: Profile | None
    """The profile that it is, or that it stands for."""
    reports: Mapping[str, str]
    """Their addresses, by label."""
    may_edit: bool
    may_take_out: bool


@login_required
@require_safe
def saved_list(request: HttpRequest, tab: str = "saved", with_history: bool = False) -> HttpResponse:
    """Shows all that a user has saved or can read, newest first."""
    search = request.GET.get("search", "").strip()
    with_history = with_history or "history" in request.GET
    listed = sources(request.user, Q(), with_history)
    found = {kind: search_items(listed[kind], search, request.user) for kind in KINDS_OF_TAB[tab]}
    context = {"search": search, "tabs": TABS, "tab": tab, "with_history": with_history}
    return render(request, "saved/list.html", context | page_of_rows(request, found))


def sources(user: Visitor, which: Q, with_history: bool = False) -> Sources:
    """Returns what a list holds of each kind. A profile's selection in force stands for it, if it has one."""
    profiles = without_selection(Profile.objects.readable(user).filter(which))
    results = {name: kind.all().readable(user).filter(which) for name, kind in KINDS.items()}
    if not with_history:
        results = {name: rows.without_history() for name, rows in results.items()}
        results["selection"] = results["selection"].exclude(lineage__in=profiles.values("lineage"))
    return {"profile": profiles, **results}


def page_of_rows(request: HttpRequest, listed: Sources, per_page: int = PER_PAGE) -> dict[str, object]:
    """Returns what `saved/rows.html` needs for the page that a request asks for, with all kinds sorted together."""
    first, *others = (
        rows.order_by()
        .annotate(listed_as=Value(kind), changed=F("updated" if kind == "profile" else "created"))
        .values_list("listed_as", "id", "changed")
        for kind, rows in listed.items()
    )
    keys = first.union(*others, all=True) if others else first
    page = Paginator(keys.order_by("-changed", "-id"), per_page).get_page(request.GET.get("page"))
    by_key: dict[tuple[str, int], ListedItem] = {}
    for kind in listed:
        if pks := [pk for listed_as, pk, _ in page if listed_as == kind]:
            by_key |= {(kind, row.item.pk): row for row in _rows(request.user, kind, listed[kind].model, pks)}
    rows = [by_key[kind, pk] for kind, pk, _ in page if (kind, pk) in by_key]
    open_jobs = [row.item for row in rows if isinstance(row.item, Job) and row.item.is_open]
    return {
        "page": page,
        "rows": rows,
        "live": ",".join(f"#status-{job.pk}" for job in open_jobs),
        "can_compare": sum(row.kind == "selection" for row in rows) > 1,
    }


def _rows(user: Visitor, kind: str, model: type[SavedItem], pks: list[int]) -> list[ListedItem]:
    """Returns the rows of some items of one kind."""
    chosen: SavedQuerySet[Any] = model.objects.filter(pk__in=pks).light()
    if model is Job:
        is_short = LessThan(Length(Cast("input", TextField())), LONGEST_LISTED_INPUT)
        chosen = chosen.annotate(short_input=Case(When(is_short, then=F("input"))))
    editable = set(chosen.editable(user).values_list("pk", flat=True))
    projects = Project.objects.readable(user).filter(pk__in=chosen.values("project")).defer("notes").in_bulk()
    profiles = Profile.objects.readable(user).filter(lineage__in=chosen.values("lineage")).light()
    profile_of = {profile.lineage: profile for profile in profiles}
    rows = []
    for item in chosen:
        project = projects.get(item.project_id)
        is_history = isinstance(item, SavedResult) and item.superseded
        profile = None if is_history else profile_of.get(item.lineage)
        may_edit = item.pk in editable
        owns_project = project is not None and project.owner_id == user.pk
        rows.append(
            ListedItem(
                item=item,
                kind=kind,
                title=_title(profile or item),
                address=address_of(item),
                about=_about(item, profile),
                outcome=_outcome(item),
                changed=item.updated if isinstance(item, Profile) else item.created,
                project=project,
                profile=profile,
                reports=report_addresses(item),
                may_edit=may_edit,
                may_take_out=may_edit and project is not None and (owns_project or items.may_move(item, user)),
            )
        )
    return rows


def address_of(item: SavedItem) -> str:
    """Returns the address of a result's page, or of a profile's form."""
    if isinstance(item, SavedResult):
        return reverse(kind_of(item).name, args=[item.pk])
    return reverse("select", query={"profile": item.pk})


def report_addresses(item: SavedItem) -> dict[str, str]:
    """Returns the addresses of an item's reports by their labels, or none if it has no figures."""
    if not isinstance(item, SavedResult) or (isinstance(item, Job) and item.status != Job.Status.SUCCEEDED):
        return {}
    route = kind_of(item).api_name
    return {"PDF": reverse(f"{route}-pdf", args=[item.pk]), "Excel": reverse(f"{route}-xlsx", args=[item.pk])}


def _title(item: SavedItem) -> str:
    if isinstance(item, Job):
        return item.name or job_title(item.kind)
    return str(item.name)


def _outcome(item: SavedItem) -> str:
    return kind_of(item).outcome(item) if isinstance(item, SavedResult) else "No selection"


def _about(item: SavedItem, profile: Profile | None) -> str:
    if isinstance(item, Job):
        figures = _main_inputs(item.kind, vars(item)["short_input"] or {})
        return ", ".join([f"{job_title(item.kind)} job {item.pk}" if item.name else f"Job {item.pk}", *figures])
    if isinstance(item, Selection | Profile):
        if profile is None:
            return "One axis"
        torque = cell_text(profile.duty.get("mean_torque_nm"))
        speed = cell_text(profile.duty.get("mean_speed_rpm"))
        return f"{profile.file_name or profile.duty_kind.capitalize()}, {torque} N·m at {speed} rpm"
    return ", ".join(filter(None, [vars(item)["urdf_name"], vars(item)["file_name"]])) or "Robot"


def _main_inputs(kind: str, data: Mapping[str, Any]) -> list[str]:
    """Returns the first few figures that a job was given, to tell jobs of one kind apart."""
    if kind not in kind_names(with_uploads=True):
        return []
    geometry = data.get("geometry") or {}
    teeth = "/".join(cell_text(geometry[name]) for name in ("z1", "z2", "z5") if name in geometry)
    figures = [
        f"{field.label} {cell_text(data[name])} {getattr(field, 'unit', '')}".strip()
        for name, field in get_kind(kind).serializer().fields.items()
        if isinstance(data.get(name), int | float)
    ]
    if teeth:
        figures.insert(0, f"Teeth {teeth}")
    return figures[:FIGURES_OF_A_JOB]
