"""The routes under `profiles/` and `selections/`. A user reaches their own, and those shared with them."""

from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.db.models import QuerySet
from django.http import FileResponse, Http404
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter

from analysis.api.saved import (
    CATALOG_FIELDS,
    LIFE_CYCLE_FIELDS,
    CatalogChangesSerializer,
    SavedFilter,
    SavedViewSet,
    catalog_changes,
    if_match,
    project_field,
    tagged,
)
from analysis.api.selection import AnswerSerializer
from analysis.api.streaming import page_by_rows
from analysis.models import NAME_LENGTH, Profile, Selection
from analysis.saved import items, profiles
from analysis.saved.items import JsonObject, NewFile
from analysis.saved.standing import standing_of
from analysis.selection.profiles import open_file
from analysis.selection.serializers import SelectionSerializer
from rvselect.api.fields import StrictSerializer
from rvselect.api.preconditions import IF_MATCH
from rvselect.api.records import record_serializer
from rvselect.api.uploads import UploadSerializer, as_object, read_request
from rvselect.mechanics.selection import Duty


class ProfileSummarySerializer(serializers.ModelSerializer):
    duty = record_serializer(Duty)(read_only=True)

    class Meta:
        model = Profile
        fields = ["id", "name", "project", "duty_kind", "duty", "file_name", "created", "updated"]

    def to_representation(self, profile: Profile) -> dict[str, Any]:
        return {
            "id": profile.pk,
            "name": profile.name,
            "project": profile.project_id,
            "duty_kind": profile.duty_kind,
            "duty": profile.duty,
            "file_name": profile.file_name or None,
            "created": self.fields["created"].to_representation(profile.created),
            "updated": self.fields["updated"].to_representation(profile.updated),
        }


_SUMMARY = ProfileSummarySerializer()


class ProfileFilter(SavedFilter):
    summary = filters.BooleanFilter(method="brief", help_text="Leaves out the requests, which can be large.")

    def brief(self, found: QuerySet[Profile], name: str, value: bool) -> QuerySet[Profile]:
        """Filters nothing: the view reads this parameter."""
        return found


class ProfileSerializer(SelectionSerializer):
    """A name, and the fields of a selection request as they were sent."""

    id = serializers.IntegerField(read_only=True)
    name = serializers.CharField(max_length=NAME_LENGTH)
    project = project_field()
    duty_kind = serializers.CharField(read_only=True)
    duty = record_serializer(Duty)(read_only=True)
    file_name = serializers.CharField(read_only=True, allow_null=True)
    created = serializers.DateTimeField(read_only=True)
    updated = serializers.DateTimeField(read_only=True)

    def to_representation(self, profile: Profile) -> dict[str, Any]:
        return profile.request | _SUMMARY.to_representation(profile)


class NameSerializer(StrictSerializer):
    name = serializers.CharField(max_length=NAME_LENGTH, required=False)


class ProfileFilingSerializer(NameSerializer):
    project = project_field()


class SelectionSummarySerializer(serializers.ModelSerializer):
    recommended = serializers.SerializerMethodField()

    class Meta:
        model = Selection
        fields = ["id", "name", "profile", "project", "created", "version", "recommended", *LIFE_CYCLE_FIELDS]
        read_only_fields = fields

    def get_recommended(self, selection: Selection) -> str | None:
        return selection.recommended or None


class StoredSelectionSerializer(AnswerSerializer, CatalogChangesSerializer, SelectionSummarySerializer):
    """The answer as it was given, with the request and the ratings that it used."""

    file_name = serializers.CharField(allow_null=True)

    class Meta(SelectionSummarySerializer.Meta):
        fields = [*SelectionSummarySerializer.Meta.fields, "request", "ratings", *AnswerSerializer().fields]
        fields += ["file_name", *CATALOG_FIELDS]
        read_only_fields = []

    def to_representation(self, selection: Selection) -> dict[str, Any]:
        standing = standing_of(selection)
        return {
            **SelectionSummarySerializer(selection).data,
            **catalog_changes(standing),
            **standing.answer(selection.answer),
            "request": selection.request,
            "ratings": selection.ratings,
        }


_SAVES = {"application/json": ProfileSerializer, "multipart/form-data": UploadSerializer}


@extend_schema_view(
    list=extend_schema(summary="List your load profiles"),
    retrieve=extend_schema(summary="A load profile"),
    destroy=extend_schema(summary="Delete a profile and its file; its stored selections stay", parameters=[IF_MATCH]),
)
class ProfileViewSet(SavedViewSet):
    queryset = Profile.objects.all()
    serializer_class = ProfileSerializer
    summary_serializer_class = ProfileSerializer
    filterset_class = ProfileFilter

    def list(self, request: Request) -> Any:
        found = self.filter_queryset(self.get_queryset())
        if request.query_params.get("summary", "").lower() in ("true", "1"):
            return self.get_paginated_response(ProfileSummarySerializer(self.paginate_queryset(found), many=True).data)
        return page_by_rows(self, found.defer(None), "request")

    @extend_schema(summary="Save a load profile", request=_SAVES, responses={201: ProfileSerializer})
    def create(self, request: Request) -> Response:
        return self.answer(self._replace(profiles.new_profile(request.user)), 201)

    @extend_schema(
        summary="Replace a profile; with no duty in the request, it keeps its file",
        request=_SAVES,
        parameters=[IF_MATCH],
    )
    def update(self, request: Request, pk: str) -> Response:
        return self.answer(self._replace(self.get_object()))

    @extend_schema(summary="Replace some top-level fields; null removes one", request=_SAVES, parameters=[IF_MATCH])
    def partial_update(self, request: Request, pk: str) -> Response:
        profile = self.get_object()
        data, file = read_request(request)
        ProfileSerializer().refuse_unknown(data)
        filed = {name: data[name] for name in ("name", "project") if name in data}
        filing = self.filing(ProfileFilingSerializer().run_validation(filed))
        changes = _request_fields(data)
        if not changes and file is None:
            return self.answer(items.refile(profile, request.user, filing))
        return self.answer(profiles.edit_profile(profile, request.user, filing, changes, _new_file(file)))

    @extend_schema(summary="Copy a profile", request=NameSerializer, responses={201: ProfileSerializer})
    @action(["post"], detail=True)
    def copy(self, request: Request, pk: str) -> Response:
        profile = self.get_object()
        name = NameSerializer().run_validation(as_object(request.data)).get("name", "")
        return self.answer(profiles.copy_profile(profile, request.user, name), 201)

    @extend_schema(summary="A profile as a request for `select/` or `rvselect select`", responses=SelectionSerializer)
    @action(["get"], detail=True)
    def export(self, request: Request, pk: str) -> Response:
        profile = self.get_object()
        answer = tagged(profile.request, profile.snapshot)
        answer["Content-Disposition"] = f'attachment; filename="profile-{pk}.json"'
        return answer

    @extend_schema(summary="The uploaded file", responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(["get"], detail=True)
    def file(self, request: Request, pk: str) -> FileResponse:
        profile = self.get_object()
        if not profile.file:
            raise Http404("This profile has no file.")
        return FileResponse(
            open_file(profile),
            as_attachment=True,
            filename=profile.file_name or "duty",
            content_type="application/octet-stream",
        )

    @extend_schema(
        summary="Select for a profile and store it",
        request=None,
        responses={201: StoredSelectionSerializer},
        parameters=[IF_MATCH],
    )
    @action(["post"], detail=True)
    def select(self, request: Request, pk: str) -> Response:
        profile = self.get_object()
        StrictSerializer().run_validation(read_request(request)[0])
        selection = profiles.select_profile(profile, request.user, if_match(request))
        return tagged(StoredSelectionSerializer(selection).data, selection.snapshot, 201)

    def _replace(self, profile: Profile) -> Profile:
        data, file = read_request(self.request)
        filing = self.filing(ProfileSerializer().run_validation(data))
        return profiles.save_profile(profile, self.request.user, filing, _request_fields(data), _new_file(file))


def _request_fields(data: JsonObject) -> JsonObject:
    """Returns those of a profile's fields that belong to its selection request."""
    return {name: value for name, value in data.items() if name in SelectionSerializer._declared_fields}


def _new_file(file: UploadedFile | None) -> NewFile | None:
    return None if file is None else NewFile(file, file.name or "")


@extend_schema_view(
    list=extend_schema(summary="List your stored selections"),
    retrieve=extend_schema(summary="A stored selection"),
    destroy=extend_schema(summary="Delete a stored selection", parameters=[IF_MATCH]),
)
class SelectionViewSet(SavedViewSet):
    queryset = Selection.objects.defer("curve")
    serializer_class = StoredSelectionSerializer
    summary_serializer_class = SelectionSummarySerializer


router = SimpleRouter()
router.register("profiles", ProfileViewSet, "api-profile")
router.register("selections", SelectionViewSet, "api-selection")
urlpatterns = router.urls
