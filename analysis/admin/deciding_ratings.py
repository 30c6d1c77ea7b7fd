"""Which unconfirmed ratings have decided the most saved selections, so that editors confirm those first.

It is a page of the catalog's admin, and lives here because the catalog knows nothing of selections. It shows counts
only: nothing of a selection's owner, name or loads.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern

from analysis.models import Selection
from analysis.selection.records import CandidateData
from catalog.admin import ReducerAdmin
from catalog.changes import show
from catalog.models import Reducer

MOST_SELECTIONS = 2000
PAGE_SIZE = 50
# A unit that fails by more than this would fail with any likely correction of its ratings.
NEAR_MISS = 1.25


@dataclass
class RatingUse:
    """In how many selections one rating of one unit played each part."""

    passed: int = 0
    tightest: int = 0
    ruled_out: int = 0

    @property
    def decided(self) -> int:
        """In how many selections it let a unit pass or ruled one out."""
        return self.passed + self.ruled_out


def rating_uses() -> dict[tuple[str, str], RatingUse]:
    """Counts the uses of each model's ratings in the newest selections, which are large and so read one at a time."""
    from rvselect.mechanics.selection.assessment import ratings_by_check

    by_check = ratings_by_check()
    uses: dict[tuple[str, str], RatingUse] = defaultdict(RatingUse)
    for pk in Selection.objects.order_by("-pk").values_list("pk", flat=True)[:MOST_SELECTIONS]:
        for model, answer in Selection.objects.filter(pk=pk).values_list("recommended", "answer"):
            candidates: list[CandidateData] = answer["candidates"]
            best = next((unit for unit in candidates if unit["model"] == model), None)
            if best:
                for rating in best["unconfirmed"]:
                    uses[model, rating].passed += 1
                    uses[model, rating].tightest += rating in by_check.get(best["tightest_check"] or "", ())
            for key in _ruling_out(candidates, best, by_check):
                uses[key].ruled_out += 1
    return uses


def _ruling_out(
    candidates: list[CandidateData], best: CandidateData | None, by_check: Mapping[str, frozenset[str]]
) -> Iterator[tuple[str, str]]:
    """Yields the ratings of units smaller than `best` that fail narrowly, and only on unconfirmed ratings."""
    for unit in candidates:
        is_smaller = best is None or (unit["rated_torque_nm"] or 0) < (best["rated_torque_nm"] or 0)
        if unit["verdict"] != "fail" or not is_smaller:
            continue
        failed = [check for check in unit["checks"] if check["status"] == "fail"]
        doubts = [by_check.get(check["name"], frozenset()).intersection(unit["unconfirmed"]) for check in failed]
        if all(doubts) and all(0 < (check["utilisation"] or 0) <= NEAR_MISS for check in failed):
            yield from ((unit["model"], rating) for rating in frozenset().union(*doubts))


admin.site.unregister(Reducer)


@admin.register(Reducer)
class ReducerAdminWithUses(ReducerAdmin):
    def get_urls(self) -> list[URLPattern]:
        return [self.route("deciding", self.deciding_view), *super().get_urls()]

    def deciding_view(self, request: HttpRequest) -> HttpResponse:
        """Lists the unconfirmed ratings, with those that decided most selections first."""
        if not self.has_change_permission(request):
            raise PermissionDenied
        uses = rating_uses()
        lines: list[dict[str, Any]] = [
            {
                "pk": pk,
                "model": row["model"],
                "rating": Reducer.label(name),
                "value": show(Reducer, name, row[name]),
                "use": use,
            }
            for pk, row in Reducer.rows_by_id().items()
            for name in row["unconfirmed"]
            if (use := uses.get((row["model"], name)))
        ]
        lines.sort(key=lambda line: (-line["use"].decided, -line["use"].tightest))
        return self.page(
            request,
            "deciding_ratings",
            "What to confirm first",
            page=Paginator(lines, PAGE_SIZE).get_page(request.GET.get("page")),
            selections=Selection.objects.count(),
            most=MOST_SELECTIONS,
            near_miss=round(100 * (NEAR_MISS - 1)),
        )
