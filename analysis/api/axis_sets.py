"""The routes under `axis-sets/`: robots and logs that are saved with their files."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from analysis.api.axes import AxesUploadSerializer
from analysis.api.saved import (
    CATALOG_FIELDS,
    LIFE_CYCLE_FIELDS,
    CatalogChangesSerializer,
    FilingSerializer,
    ObjectField,
    SavedViewSet,
    catalog_changes,
)
from analysis.models import AxisSet
from analysis.models.files import open_stored
from analysis.saved import axis_sets, items
from analysis.saved.standing import standing_of
from rvselect.api.preconditions import IF_MATCH
from rvselect.api.uploads import read_parts
from rvselect.errors import InputError

SENT = {"multipart/form-data": AxesUploadSerializer}


class AxisSetSummarySerializer(serializers.ModelSerializer):
    class Meta:
        model = AxisSet
        fields = ["id", "name", "project", "recommended", "urdf_name", "file_name", "created", "version"]
        fields += LIFE_CYCLE_FIELDS
        read_only_fields = fields


class AxisSetSerializer(CatalogChangesSerializer, AxisSetSummarySerializer):
    request = ObjectField(read_only=True)
    result = ObjectField(read_only=True, help_text="As `select/axes/` answers, with each axis's ratings and curve.")

    class Meta(AxisSetSummarySerializer.Meta):
        fields = [*AxisSetSummarySerializer.Meta.fields, *CATALOG_FIELDS, "request", "result"]

    def to_representation(self, axes: AxisSet) -> dict[str, Any]:
        standing = standing_of(axes)
        return {
            **AxisSetSummarySerializer(axes).data,
            **catalog_changes(standing),
            "request": axes.request,
            "result": standing.answer(axes.result),
        }


@extend_schema_view(
    list=extend_schema(summary="List your saved robots and logs"),
    retrieve=extend_schema(summary="A saved robot or log, with its result"),
    destroy=extend_schema(summary="Delete it, its files and its earlier revisions", parameters=[IF_MATCH]),
)
class AxisSetViewSet(SavedViewSet):
    queryset = AxisSet.objects.all()
    serializer_class = AxisSetSerializer
    summary_serializer_class = AxisSetSummarySerializer
    remove = staticmethod(axis_sets.delete)

    def get_queryset(self) -> QuerySet[AxisSet]:
        found = super().get_queryset()
        return found.filter(superseded=False) if self.action == "list" else found

    @extend_schema(
        summary="Select for every axis, and save it",
        description="The parts of `select/axes/`. `request` also has a `name`, and may have a `project`.",
        request=SENT,
        responses={201: AxisSetSerializer},
    )
    def create(self, request: Request) -> Response:
        return self.answer(self._write(axis_sets.new_set(request.user)), 201)

    @extend_schema(
        summary="Replace some top-level fields or files, and select again",
        description="A request with nothing but `name` or `project` keeps the result. An empty one selects again.",
        request=SENT | {"application/json": OpenApiTypes.OBJECT},
        parameters=[IF_MATCH],
    )
    def partial_update(self, request: Request, pk: str) -> Response:
        return self.answer(self._write(self.get_object()))

    @extend_schema(
        operation_id="axis_sets_file",
        summary="An uploaded file",
        responses={(200, "application/octet-stream"): OpenApiTypes.BINARY},
    )
    @action(["get"], detail=True, url_path="(?P<part>urdf|file)")
    def file(self, request: Request, pk: str, part: str) -> FileResponse:
        axes = self.get_object()
        if not getattr(axes, part):
            raise Http404("It has no such file.")
        return FileResponse(
            open_stored(getattr(axes, part).name, part),
            as_attachment=True,
            filename=getattr(axes, f"{part}_name"),
            content_type="application/octet-stream",
        )

    def _write(self, axes: AxisSet) -> AxisSet:
        changes, file, parts = read_parts(self.request, extra=("urdf",))
        filed = {name: changes.pop(name) for name in ("name", "project") if name in changes}
        valid = FilingSerializer().run_validation(filed)
        if not valid.get("name", axes.name):
            raise InputError("Give it a name.", "name")
        filing = self.filing(valid)
        if axes.pk is not None and filed and not (changes or file or parts):
            return items.refile(axes, self.request.user, filing)
        return axis_sets.run_set(axes, self.request.user, filing, changes, axis_sets.Files(parts.get("urdf"), file))


router = SimpleRouter()
router.register("axis-sets", AxisSetViewSet, "api-axis-set")
urlpatterns = router.urls
