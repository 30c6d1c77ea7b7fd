"""The routes that select, or look into a duty file, and store nothing."""

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import OpenApiExample, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.robots.headroom import robot_headroom
from analysis.robots.service import has_template
from analysis.selection.headroom import find_headroom
from analysis.selection.loads import MixPart
from analysis.selection.logs import inspect_file
from analysis.selection.serializers import HeadroomSerializer, SelectionSerializer
from analysis.selection.service import answer_json, example_request
from rvselect.api.records import record_serializer
from rvselect.api.throttles import AnonymousSelections
from rvselect.api.uploads import PARSERS, UploadSerializer, read_parts, read_request
from rvselect.errors import InputError
from rvselect.mechanics.selection import Answer
from rvselect.mechanics.selection.mechanism import MechanismFigures
from rvselect.wording.selection.headroom import Headroom


class AnswerSerializer(record_serializer(Answer)):  # type: ignore[misc]
    """Candidates that pass come first, then the near misses. Only a pass is recommended."""

    mechanism = record_serializer(MechanismFigures)(allow_null=True)
    mix = record_serializer(MixPart)(many=True, allow_null=True)
    trace = serializers.DictField(allow_null=True, help_text="For a file: the columns, units and rows that were read.")
    motors = serializers.DictField(
        child=serializers.DictField(), help_text="By model: the catalog row of each candidate's motor, as it was used."
    )


class HeadroomUploadSerializer(UploadSerializer):
    urdf = serializers.FileField(required=False, help_text="A robot, whose motion is in `request` or in `file`.")


class HeadroomAnswerSerializer(record_serializer(Headroom)):  # type: ignore[misc]
    __doc__ = Headroom.__doc__

    axis = serializers.CharField(required=False, help_text="For a robot.")


class OpenView(APIView):
    """A route that anyone may call, at a limited rate."""

    permission_classes = [AllowAny]
    throttle_classes = [AnonymousSelections]
    parser_classes = PARSERS


class SelectView(OpenView):
    @extend_schema(
        summary="Select a reducer for a duty cycle",
        request={"application/json": SelectionSerializer, "multipart/form-data": UploadSerializer},
        responses=AnswerSerializer,
        examples=[OpenApiExample("Indexing table", example_request("indexing"), request_only=True)],
    )
    def post(self, request: Request) -> HttpResponse:
        return HttpResponse(answer_json(*read_request(request)), content_type="application/json")


class HeadroomView(OpenView):
    @extend_schema(
        summary="Find how much more one reducer can take",
        description="A robot is sent as for `select/axes/`, with `model` and its `axis` in the request.",
        request={"application/json": HeadroomSerializer, "multipart/form-data": HeadroomUploadSerializer},
        responses=HeadroomAnswerSerializer,
        examples=[
            OpenApiExample("Indexing table", example_request("indexing") | {"model": "RV-50C"}, request_only=True)
        ],
    )
    def post(self, request: Request) -> Response:
        data, file, parts = read_parts(request, extra=("urdf",))
        if parts or has_template(data):
            return Response(robot_headroom(data, file, parts.get("urdf")))
        return Response(find_headroom(data, file))


class InspectView(OpenView):
    @extend_schema(
        summary="Look into a duty file",
        description="`request` may hold a `trace` with the answers so far.",
        request={"multipart/form-data": UploadSerializer},
        responses=inline_serializer(
            "FileInspection",
            {
                "columns": serializers.ListField(child=serializers.DictField()),
                "mapping": serializers.DictField(help_text="The proposed `trace`; null where you must say."),
                "questions": serializers.ListField(child=serializers.DictField()),
                "preview": serializers.ListField(help_text="The first rows."),
            },
        ),
    )
    def post(self, request: Request) -> Response:
        data, file = read_request(request)
        if file is None:
            raise InputError("Send the file as multipart form data.", "file")
        return Response(inspect_file(data, file))


urlpatterns = [
    path("select/", SelectView.as_view(), name="api-select"),
    path("headroom/", HeadroomView.as_view(), name="api-headroom"),
    path("inspect/", InspectView.as_view(), name="api-inspect"),
]
