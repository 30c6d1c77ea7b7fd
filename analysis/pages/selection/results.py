"""A result, saved or not: its page, its plots, and its candidates one by one and side by side."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.http import require_safe
from rest_framework.exceptions import ValidationError

from analysis.kinds.design.from_duty import design_address
from analysis.models import Draft, Profile, SavedResult, Selection
from analysis.pages.axes.opened import OpenedAxis, open_axis
from analysis.pages.forms import error_text
from analysis.pages.saved.actions import life_cycle
from analysis.pages.saved.saving import save_form
from analysis.pages.selection.comparison import FEWEST, MOST, comparison
from analysis.reports import html
from analysis.reports.document import Checks, Plot, finding_blocks
from analysis.reports.wording import cell_text
from analysis.saved import drafts
from analysis.saved.headroom import Holder, headroom_of
from analysis.saved.standing import standing_of
from analysis.selection import drive_layout, layout, plots
from analysis.selection.records import CandidateData
from analysis.selection.serializers import validate_request
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.errors import InputError

Shown = Draft | Selection | OpenedAxis
"""The answer for one axis, wherever it is kept."""
Context = dict[str, Any]
"""Values for a template."""


def shows_result(view: Callable[..., HttpResponse]) -> Callable[..., HttpResponse]:
    """Gives a view this browser's draft for a `key`, a stored selection for a `pk`, or one `axis` of several."""

    @require_safe
    @wraps(view)
    def found(request: HttpRequest, key: Any = None, pk: int | None = None, **others: Any) -> HttpResponse:
        if key is None and not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if "axis" in others:
            axis = open_axis(request, others.pop("axis"), key=key, pk=pk, job=others.pop("job", None))
            return view(request, axis, **others)
        if key is not None:
            draft = drafts.held(request, Draft).filter(pk=key).first()
            return view(request, draft, **others) if draft else render(request, "selection/expired.html", status=404)
        return view(request, get_object_or_404(Selection.objects.readable(request.user), pk=pk), **others)

    return found


@shows_result
def result_page(request: HttpRequest, shown: Shown) -> HttpResponse:
    """Shows the answer for one axis."""
    answer = shown.answer
    first = layout.leading(answer)
    candidates = [_listed(candidate) for candidate in answer["candidates"]]
    passing = [candidate for candidate in candidates if candidate["verdict"] == "pass"]
    totals = answer["totals"]
    context: Context = _context(shown) | {
        "headline": layout.headline(answer),
        "notices": layout.notices(answer),
        "not_checked": layout.not_checked(answer),
        "first": first and _details(shown, first),
        "duty": [layout.duty_facts(answer), *layout.origin_facts(answer)],
        "duty_plot": _picture(shown, "duty"),
        "life_plot": _picture(shown, "life"),
        "passing": _frames(passing),
        "others": _frames(candidates[len(passing) :]),
        "listed": {"passing": len(passing), "others": len(candidates) - len(passing)},
        "unlisted": sum(totals.values()) - len(candidates),
        "rejected": totals["fail"] + totals["incomplete"],
        "inputs": layout.input_blocks(validate_request(shown.request) if isinstance(shown, Draft) else shown.request),
    }
    if not answer["recommended"] and answer["duty"]["mean_torque_nm"]:
        context["design_url"] = design_address(answer, shown.request)
    holder = _holder(shown)
    if isinstance(shown, Draft):
        context["saving"] = save_form(request, shown)
    elif isinstance(holder, SavedResult):
        life = life_cycle(request, holder)
        context["life"] = life
        context["headline"] = life.standing.headline(context["headline"])
    if isinstance(shown, Selection):
        context["profile"] = Profile.objects.readable(request.user).light().filter(pk=shown.profile_id or 0).first()
    return render(request, "selection/result.html", context)


@shows_result
def candidate_page(request: HttpRequest, shown: Shown) -> HttpResponse:
    """Shows one candidate's checks. What has happened to a saved result since comes first."""
    candidate = _one_chosen(request, shown)
    unit = _details(shown, candidate)
    holder = _holder(shown)
    if isinstance(holder, SavedResult):
        unit["findings"] = [*finding_blocks(standing_of(holder, candidate["model"]).findings), *unit["findings"]]
    return render(request, "selection/candidate.html", _context(shown) | {"unit": unit})


@shows_result
def compare_page(request: HttpRequest, shown: Shown) -> HttpResponse:
    """Shows the ticked candidates side by side."""
    chosen = _chosen(request, shown)
    if not FEWEST <= len(chosen) <= MOST:
        messages.error(request, f"Tick {FEWEST} to {MOST} reducers to compare them. You ticked {len(chosen)}.")
        return redirect(_address(shown))
    context = {"units": chosen, "groups": comparison(chosen, shown.ratings), "plot": _picture(shown, "life", chosen)}
    return render(request, "selection/compare.html", _context(shown) | context)


@shows_result
def headroom(request: HttpRequest, shown: Shown) -> HttpResponse:
    """Shows a candidate's headroom. The page fetches it by itself, since it takes many selections."""
    candidate = _one_chosen(request, shown)
    limit_anonymous_selections(request)
    context = _context(shown) | {"model": candidate["model"]}
    try:
        axis = shown.name if isinstance(shown, OpenedAxis) else ""
        context["headroom"] = layout.headroom_blocks(headroom_of(_holder(shown), candidate, axis))
    except (InputError, ValidationError) as error:
        context["fault"] = error_text(error)
    return render(request, "selection/headroom.html", context)


@shows_result
def plot(request: HttpRequest, shown: Shown, name: str) -> HttpResponse:
    """Draws one of a result's plots."""
    drawn = _plot(shown, name, _chosen(request, shown))
    if drawn is None:
        raise Http404
    return html.svg_response(drawn)


def _holder(shown: Shown) -> Holder:
    return shown.holder if isinstance(shown, OpenedAxis) else shown


def _address(shown: Shown) -> str:
    if isinstance(shown, OpenedAxis):
        return shown.address
    return reverse("draft" if isinstance(shown, Draft) else "selection", args=[shown.pk])


def _context(shown: Shown) -> Context:
    kind = {Draft: "draft", Selection: "selection", OpenedAxis: "axis"}[type(shown)]
    return {kind: shown, "answer": shown.answer, "address": _address(shown)}


def _chosen(request: HttpRequest, shown: Shown) -> list[CandidateData]:
    models = set(request.GET.getlist("model"))
    return [candidate for candidate in shown.answer["candidates"] if candidate["model"] in models]


def _one_chosen(request: HttpRequest, shown: Shown) -> CandidateData:
    chosen = _chosen(request, shown)
    if len(chosen) != 1:
        raise Http404
    return chosen[0]


def _frames(candidates: list[Context]) -> list[list[Context]]:
    """Groups the ratios of each frame, at the place of the best of them."""
    frames: dict[str, list[Context]] = {}
    for candidate in candidates:
        frames.setdefault(candidate.get("frame") or candidate["model"], []).append(candidate)
    return list(frames.values())


def _listed(candidate: CandidateData) -> Context:
    """Returns a candidate with the words that a table's row shows."""
    return dict(candidate) | {
        "tightest": layout.tightest(candidate),
        "shortest_life_h": layout.shortest_life(candidate),
        "life": cell_text(layout.life_cell(layout.shortest_life(candidate))),
        "reason": layout.in_words(candidate["reason"]),
        "unconfirmed": layout.in_words(", ".join(candidate["unconfirmed"])),
    }


def _details(shown: Shown, candidate: CandidateData) -> Context:
    """Returns a candidate with the blocks that its card shows."""
    row = shown.ratings[candidate["model"]]
    ratios = drive_layout.ratio_table(candidate)
    drive = drive_layout.drive_blocks(shown.request, shown.answer, candidate)
    motor_ratings = [block for block in drive if not isinstance(block, Plot) and block != ratios]
    return _listed(candidate) | {
        "findings": layout.notices(shown.answer, candidate),
        "checks": Checks(layout.worded_checks(candidate)),
        "facts": layout.candidate_facts(candidate),
        "plot": _picture(shown, "moment", [candidate]),
        "motor_plot": _picture(shown, "motor", [candidate]),
        "drive_blocks": [ratios] if ratios else [],
        "ratings": [*layout.ratings_tables(row), *motor_ratings],
        "source": row["source"],
    }


def _plot(shown: Shown, name: str, chosen: list[CandidateData]) -> Plot | None:
    answer = shown.answer
    if name == "duty":
        return plots.duty_plot(shown.curve, answer["duty"])
    if name == "life":
        return plots.life_plot(answer, chosen or answer["candidates"], shown.ratings)
    if name == "moment" and len(chosen) == 1:
        return plots.moment_plot(chosen[0], shown.ratings[chosen[0]["model"]])
    if name == "motor" and len(chosen) == 1:
        blocks = drive_layout.drive_blocks(shown.request, answer, chosen[0])
        return next((block for block in blocks if isinstance(block, Plot)), None)
    return None


def _picture(shown: Shown, name: str, chosen: list[CandidateData] | None = None) -> str:
    """Returns a plot's figure. The browser fetches its image, so that the page does not wait for the drawing."""
    drawn = _plot(shown, name, chosen or [])
    query = urlencode({"model": [candidate["model"] for candidate in chosen or []]}, doseq=True)
    return html.render_block(drawn, f"{_address(shown)}plots/{name}.svg?{query}".rstrip("?")) if drawn else ""
