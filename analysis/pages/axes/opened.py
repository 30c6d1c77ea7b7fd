"""A result for several axes wherever it is kept, and one of its axes as an ordinary result."""

from dataclasses import dataclass
from uuid import UUID

from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.utils.http import urlencode

from analysis.models import AxesDraft, AxisSet, Job
from analysis.reports import html, plots
from analysis.robots.document import axes_document
from analysis.robots.records import StoredAxis
from analysis.saved import drafts
from analysis.selection.records import CurveData, Ratings, RequestData

Holder = AxesDraft | AxisSet | Job
ROUTES = {AxesDraft: "axes-draft", AxisSet: "axes", Job: "job"}


def find_result(request: HttpRequest, key: UUID | None = None, pk: int | None = None, job: int | None = None) -> Holder:
    """Returns this browser's draft for a `key`, a saved set for a `pk`, or a robot's finished `job`."""
    if key is not None:
        return get_object_or_404(drafts.held(request, AxesDraft), pk=key)
    if job is not None:
        finished = Job.objects.readable(request.user).filter(kind="robot", status=Job.Status.SUCCEEDED)
        return get_object_or_404(finished.defer("resolved"), pk=job)
    return get_object_or_404(AxisSet.objects.readable(request.user), pk=pk)


def address_of(holder: Holder) -> str:
    """Returns the address of the page of all axes."""
    return reverse(ROUTES[type(holder)], args=[holder.pk])


@dataclass(frozen=True)
class OpenedAxis:
    """One of several axes, with the `answer`, `request`, `ratings` and `curve` that a stored selection has."""

    holder: Holder
    number: int

    @property
    def answer(self) -> StoredAxis:
        return self.holder.result["axes"][self.number]

    @property
    def name(self) -> str:
        return self.answer["name"]

    @property
    def request(self) -> RequestData:
        return self.answer["request"]

    @property
    def ratings(self) -> Ratings:
        return self.answer["ratings"]

    @property
    def curve(self) -> CurveData:
        return self.answer["curve"]

    @property
    def parent_name(self) -> str:
        return "All axes" if isinstance(self.holder, AxesDraft) else str(self.holder)

    @property
    def parent_address(self) -> str:
        return address_of(self.holder)

    @property
    def address(self) -> str:
        return reverse(f"{ROUTES[type(self.holder)]}-axis", args=[self.holder.pk, self.number])

    @property
    def picture(self) -> str:
        """Its torque against its speed, from the page of all axes."""
        found = plots.numbered(axes_document(self.holder.result), f"axis-{self.number}")
        if found is None:
            return ""
        number, plot = found
        return html.render_block(plot, f"{self.parent_address}plots/{number}.svg")

    @property
    def report_address(self) -> str:
        """The address of this axis's own PDF, to which `&model=` may be added. Empty unless the axes are saved."""
        if not isinstance(self.holder, AxisSet):
            return ""
        return f"{reverse('api-axis-set-pdf', args=[self.holder.pk])}?{urlencode({'axis': self.name})}"


def open_axis(
    request: HttpRequest, axis: int, key: UUID | None = None, pk: int | None = None, job: int | None = None
) -> OpenedAxis:
    """Returns one axis, by its number from 0, of the result that `find_result` finds."""
    holder = find_result(request, key, pk, job)
    if axis >= len(holder.result["axes"]):
        raise Http404
    return OpenedAxis(holder, axis)
