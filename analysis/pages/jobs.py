"""The pages of a user's jobs: each job's progress and result, and the steps that lead on from it."""

from typing import cast

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.db.models import QuerySet
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.views.decorators.http import require_http_methods, require_POST, require_safe
from django_htmx.http import HttpResponseClientRefresh

from analysis.jobs import services
from analysis.jobs.registry import get_kind
from analysis.models import Job
from analysis.pages import job_forms
from analysis.pages.saved.actions import item_to_change, life_cycle, telling_refusals
from analysis.reports import html
from analysis.saved.kinds import job_document


@login_required
@require_safe
def job_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows a job's progress, or its result."""
    job = get_object_or_404(_readable(request), pk=pk)
    kind = get_kind(job.kind)
    life = life_cycle(request, job)
    context: dict[str, object] = {"job": job, "kind": kind, "life": life}
    if job.status == Job.Status.SUCCEEDED:
        document = job_document(job)
        context["document"] = document
        context["headline"] = life.standing.headline(document.headline)
        context["downloads"] = kind.downloads_of(job.result)
        context["follow_ups"] = job_forms.next_steps(job, request.user)
    return render(request, "jobs/job.html", context)


@require_safe
def progress(request: HttpRequest, pk: int) -> HttpResponse:
    """Answers the polls of a job's page, and reloads it when the job has ended or its user has signed out."""
    if getattr(request, "htmx", None) and not request.user.is_authenticated:
        return HttpResponseClientRefresh()
    job = get_object_or_404(_readable(request).defer(*Job.HEAVY_FIELDS), pk=pk)
    return render(request, "jobs/progress.html", {"job": job}) if job.is_open else HttpResponseClientRefresh()


@login_required
@require_safe
def plot(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Draws one plot of a job's result."""
    job = get_object_or_404(_readable(request), pk=pk, status=Job.Status.SUCCEEDED)
    return html.plot_response(job_document(job), number)


@login_required
@require_POST
def cancel(request: HttpRequest, pk: int) -> HttpResponse:
    """Cancels a job that has not ended."""
    job = cast(Job, item_to_change(request, "job", pk))
    with telling_refusals(request):
        if not services.cancel(job, request.user):
            messages.info(request, "The job had already ended.")
    return redirect("job", pk)


@login_required
@require_http_methods(["GET", "HEAD", "POST"])
def follow_up(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Opens the step's form, filled in. Nothing runs until the user has seen it."""
    job = get_object_or_404(_readable(request), pk=pk, status=Job.Status.SUCCEEDED)
    steps = get_kind(job.kind).follow_ups(job.resolved, job.result)
    if number >= len(steps):
        raise Http404
    return redirect(reverse("job-new", args=[steps[number].kind], query={"after": pk, "step": number}))


@login_required
@require_safe
def alternative(request: HttpRequest, pk: int, number: int) -> HttpResponse:
    """Opens a row of a result, such as another design than the best, in the form of the job that checks it."""
    job = get_object_or_404(_readable(request), pk=pk, status=Job.Status.SUCCEEDED)
    step = get_kind(job.kind).alternative(job.resolved, job.result, number)
    if step is None:
        raise Http404
    return redirect(reverse("job-new", args=[step.kind], query={"after": pk, "alternative": number}))


def _readable(request: HttpRequest) -> QuerySet[Job]:
    return Job.objects.listed().readable(request.user)


urlpatterns = [
    path("jobs/new/", job_forms.kinds, name="job-kinds"),
    path("jobs/new/<slug:kind>/", job_forms.new_job, name="job-new"),
    path("jobs/<int:pk>/", job_page, name="job"),
    path("jobs/<int:pk>/progress/", progress, name="job-progress"),
    path("jobs/<int:pk>/plots/<int:number>.svg", plot, name="job-plot"),
    path("jobs/<int:pk>/cancel/", cancel, name="job-cancel"),
    path("jobs/<int:pk>/follow-ups/<int:number>/", follow_up, name="job-follow-up"),
    path("jobs/<int:pk>/alternatives/<int:number>/", alternative, name="job-alternative"),
]
