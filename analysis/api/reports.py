"""The routes that answer with a file: the reports of what is stored, and a job's other downloads."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path, re_path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.views import APIView

from analysis import exports
from analysis.api.saved import PROBLEM, Conflict, as_page_for_browser
from analysis.jobs.registry import get_kind
from analysis.models import AxisSet, Job, Project, SavedResult, Selection
from analysis.projects.document import project_report
from analysis.projects.services import visible_project
from analysis.reports import files

NO_RESULT = {409: OpenApiResponse(PROBLEM, "The job has not succeeded, so it has no result.")}
MODEL = OpenApiParameter("model", str, description="The unit to report on, in place of the recommended one.")
AXIS = OpenApiParameter("axis", str, description="The one axis to report on, in place of all.")
FORMAT_NAMES = {"pdf": "a PDF", "xlsx": "an Excel workbook"}


class FileView(APIView):
    """A route that answers with a file."""

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Ignores `Accept`, since the address names the file's type."""
        return super().perform_content_negotiation(request, force=True)

    def handle_exception(self, error: Exception) -> Any:
        return as_page_for_browser(self.request, error, super().handle_exception(error))


class SelectionReport(FileView):
    def get(self, request: Request, id: int, extension: str) -> HttpResponse:
        selection = get_object_or_404(Selection.objects.readable(request.user), pk=id)
        return _report(request, selection, extension, request.query_params.get("model", ""))


class AxisSetReport(FileView):
    def get(self, request: Request, id: int, extension: str) -> HttpResponse:
        axes = get_object_or_404(AxisSet.objects.readable(request.user), pk=id)
        asked = request.query_params
        return _report(request, axes, extension, asked.get("model", ""), asked.get("axis", ""))


class ProjectReport(FileView):
    def get(self, request: Request, id: int, extension: str) -> HttpResponse:
        return project_report(get_object_or_404(Project.objects.readable(request.user), pk=id), extension)


class JobReport(FileView):
    def get(self, request: Request, id: int, extension: str) -> HttpResponse:
        return _report(request, _succeeded_job(request, id), extension)


class JobDownload(FileView):
    @extend_schema(
        operation_id="jobs_download",
        summary="Another file made from a job's result, such as a design's DXF",
        parameters=[
            OpenApiParameter("id", int, "path"),
            OpenApiParameter("name", str, "path", description="Such as `disc.dxf`. A 404 lists the job's files."),
        ],
        responses={(200, "*/*"): OpenApiTypes.BINARY, **NO_RESULT},
    )
    def get(self, request: Request, id: str, name: str) -> HttpResponse:
        job = _succeeded_job(request, int(id))
        downloads = get_kind(job.kind).downloads
        if name not in downloads:
            names = [*(f"report.{extension}" for extension in files.CONTENT_TYPES), *downloads]
            raise exceptions.NotFound(f"This job's files are {', '.join(names)}.")
        stem, _, extension = name.rpartition(".")
        content = downloads[name].render(job.resolved, job.result)
        return files.attachment(content, downloads[name].content_type, f"{job.kind}-{job.pk}-{stem}", extension)


def _report(request: Request, result: SavedResult, extension: str, model: str = "", axis: str = "") -> HttpResponse:
    return exports.result_report(result, visible_project(request.user, result.project_id), extension, model, axis)


def _succeeded_job(request: Request, id: int) -> Job:
    job = get_object_or_404(Job.objects.listed().readable(request.user), pk=id)
    if job.status != Job.Status.SUCCEEDED:
        raise Conflict(f"The job's status is '{job.status}'. Only a job that has succeeded has files.")
    return job


def _report_route(
    thing: str, view: type[FileView], extension: str, errors: dict[int, OpenApiResponse], *query: OpenApiParameter
) -> Any:
    """Returns the route of one format's report, with a subclass of its own to carry its description in the schema."""
    description = extend_schema(
        operation_id=f"{thing.replace('-', '_')}s_report_{extension}",
        summary=f"The {thing.replace('-', ' ')}'s report as {FORMAT_NAMES[extension]}",
        parameters=list(query),
        responses={(200, files.CONTENT_TYPES[extension]): OpenApiTypes.BINARY, **errors},
    )
    described: Any = extend_schema_view(get=description)(type(view.__name__, (view,), {}))
    route = f"{thing}s/<int:id>/report.{extension}"
    return path(route, described.as_view(), {"extension": extension}, name=f"api-{thing}-{extension}")


urlpatterns = [
    *(_report_route("selection", SelectionReport, extension, {}, MODEL) for extension in files.CONTENT_TYPES),
    *(_report_route("axis-set", AxisSetReport, extension, {}, AXIS, MODEL) for extension in files.CONTENT_TYPES),
    *(_report_route("project", ProjectReport, extension, {}) for extension in files.CONTENT_TYPES),
    *(_report_route("job", JobReport, extension, NO_RESULT) for extension in files.CONTENT_TYPES),
    re_path(r"^jobs/(?P<id>[0-9]{1,18})/(?P<name>[\w-]+\.\w+)$", JobDownload.as_view(), name="api-job-download"),
]
