"""The routes under `jobs/`."""

from typing import Any, cast

from django.contrib.auth.models import User
from django.db.models import QuerySet
from django_filters import rest_framework as filters
from drf_spectacular.utils import (
    OpenApiExample,
    OpenApiResponse,
    PolymorphicProxySerializer,
    extend_schema,
    extend_schema_view,
)
from rest_framework import exceptions, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.routers import SimpleRouter

from analysis import access
from analysis.api.saved import (
    CATALOG_FIELDS,
    LIFE_CYCLE_FIELDS,
    CatalogChangesSerializer,
    Conflict,
    FilingSerializer,
    ObjectField,
    SavedFilter,
    SavedViewSet,
    catalog_changes,
)
from analysis.api.saved import PROBLEM as PROBLEM
from analysis.jobs import services
from analysis.jobs.inputs import example_input, paths_from_request
from analysis.jobs.registry import MODULES, get_kind, kind_names
from analysis.models import Job
from analysis.saved import items, jobs
from analysis.saved.standing import standing_of
from rvselect.api.preconditions import IF_MATCH
from rvselect.api.uploads import UploadSerializer, as_object, read_parts


class JobSummarySerializer(serializers.ModelSerializer):
    class Meta:
        model = Job
        fields = [
            "id",
            "kind",
            "name",
            "project",
            "status",
            "progress",
            "message",
            "error",
            "created",
            "started",
            "finished",
            *LIFE_CYCLE_FIELDS,
        ]
        read_only_fields = fields


class JobSerializer(CatalogChangesSerializer, JobSummarySerializer):
    input = ObjectField(read_only=True, help_text="The input as it was sent.")
    result = ObjectField(read_only=True, allow_null=True, help_text="Null until the job has succeeded.")

    class Meta(JobSummarySerializer.Meta):
        fields = [*JobSummarySerializer.Meta.fields, "version", "log", *CATALOG_FIELDS, "input", "result"]
        read_only_fields = fields

    def to_representation(self, job: Job) -> dict[str, Any]:
        standing = standing_of(job)
        return {
            **JobSummarySerializer(job).data,
            "version": job.version,
            "log": job.log,
            **catalog_changes(standing),
            "input": job.input,
            "result": None if job.result is None else standing.answer(job.result),
        }


class SubmissionSerializer(FilingSerializer):
    kind = serializers.CharField()
    input = ObjectField()


class JobUploadSerializer(UploadSerializer):
    urdf = serializers.FileField(required=False, help_text="For the kind `robot`.")


def _submissions() -> dict[str, Any]:
    """Returns each kind's `{kind, input}`, for the schema. It is called late, since it imports every kind."""
    return {
        kind.name: type(
            f"{kind.name.title()}JobSerializer",
            (FilingSerializer,),
            {"__doc__": kind.summary, "kind": serializers.ChoiceField([kind.name]), "input": kind.serializer()},
        )
        for kind in map(get_kind, kind_names(with_uploads=True))
    }


class JobFilter(SavedFilter):
    status = filters.MultipleChoiceFilter(choices=Job.Status.choices, distinct=False)
    kind = filters.MultipleChoiceFilter(
        choices=lambda: [(name, name) for name in kind_names(with_uploads=True)], distinct=False
    )


@extend_schema_view(
    list=extend_schema(summary="List your jobs, newest first, without their inputs and results"),
    retrieve=extend_schema(summary="A job's status, progress and result"),
    destroy=extend_schema(summary="Delete a job, stopping it if it is running", parameters=[IF_MATCH]),
)
class JobViewSet(SavedViewSet):
    queryset = Job.objects.listed()
    serializer_class = JobSerializer
    summary_serializer_class = JobSummarySerializer
    filterset_class = JobFilter

    def get_queryset(self) -> QuerySet[Job]:
        # A job is polled, and its resolved input can hold a whole log.
        return super().get_queryset().defer("resolved")

    def handle_exception(self, error: Exception) -> Response:
        if isinstance(error, services.TooManyJobsError):
            error = exceptions.Throttled(detail=error.message)
        return super().handle_exception(error)

    @extend_schema(
        summary="Submit a job",
        request={
            "application/json": PolymorphicProxySerializer("JobSubmission", _submissions, "kind"),
            "multipart/form-data": JobUploadSerializer,
        },
        responses={202: JobSerializer},
        examples=[
            OpenApiExample(name, {"kind": name, "input": example_input(name)}, summary=name, request_only=True)
            for name in MODULES
        ],
    )
    def create(self, request: Request) -> Response:
        data, file, parts = read_parts(request, extra=("urdf",))
        valid = SubmissionSerializer().run_validation(data)
        kind = get_kind(valid["kind"])
        project = access.editable_project(request.user, valid.get("project"))
        with paths_from_request():
            job = services.submit(
                cast(User, request.user),
                kind.name,
                data["input"],
                file,
                name=valid.get("name", ""),
                project=project,
                urdf=parts.get("urdf"),
            )
        return self._accepted(job)

    @extend_schema(
        summary="Rename a job, or move it to a project",
        request=FilingSerializer,
        responses=JobSerializer,
        parameters=[IF_MATCH],
    )
    def partial_update(self, request: Request, pk: str) -> Response:
        job = self.get_object()
        valid = FilingSerializer().run_validation(as_object(request.data))
        return self.answer(items.refile(job, request.user, self.filing(valid)))

    @extend_schema(
        summary="Cancel a job",
        request=None,
        responses={200: JobSerializer, 409: OpenApiResponse(PROBLEM, "The job has already succeeded or failed.")},
    )
    @action(["post"], detail=True)
    def cancel(self, request: Request, pk: str) -> Response:
        job = self.get_object()
        services.cancel(job, request.user)
        if job.status != Job.Status.CANCELLED:
            raise Conflict(f"The job has already {job.status}.")
        return self.answer(job)

    @extend_schema(
        summary="Submit a new job with this one's input, which supersedes it once it succeeds",
        request=None,
        responses={202: JobSerializer},
    )
    @action(["post"], detail=True, url_path="run-again")
    def run_again(self, request: Request, pk: str) -> Response:
        return self._accepted(jobs.run_again(self.get_object(), cast(User, request.user)))

    def _accepted(self, job: Job) -> Response:
        answer = self.answer(job, 202)
        answer["Location"] = reverse("api-job-detail", [job.pk])
        return answer


router = SimpleRouter()
router.register("jobs", JobViewSet, "api-job")
urlpatterns = router.urls
