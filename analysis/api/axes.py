"""The routes that select for several axes, and say what a robot's units allow. They store nothing."""

from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiResponse, extend_schema, inline_serializer
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from analysis.api.saved import PROBLEM
from analysis.api.selection import AnswerSerializer, OpenView
from analysis.robots.allowances import joint_limits_yaml, load_diagram, robot_limits
from analysis.robots.service import select_axes
from rvselect.api.records import record_serializer
from rvselect.api.uploads import UploadSerializer, read_parts
from rvselect.wording.findings import Notice

YAML = "application/yaml"


class AxesUploadSerializer(UploadSerializer):
    urdf = serializers.FileField(required=False, help_text="A robot. A `file` beside it is a log of its positions.")


class AxisAnswerSerializer(AnswerSerializer):
    """A selection's answer. The fields from `loads` on come with a robot only."""

    name = serializers.CharField()
    loads = inline_serializer(
        "AxisLoads",
        {
            "peak_moment_nm": serializers.FloatField(),
            "peak_axial_n": serializers.FloatField(),
            "peak_radial_n": serializers.FloatField(),
            "max_inertia_kgm2": serializers.FloatField(),
            "stop": serializers.DictField(allow_null=True, help_text="Torque, speed, moment and radial force."),
        },
        required=False,
    )
    pose = serializers.DictField(required=False, help_text="Where in the cycle the axis is loaded most.")
    logged_torque = serializers.DictField(required=False, allow_null=True, help_text="Beside the model's.")
    holding = serializers.DictField(
        required=False, help_text="The largest loads at rest over all poses, their poses, and whether the unit holds."
    )
    peak = serializers.DictField(
        required=False, allow_null=True, help_text="The same with one joint moving, if the whole range is rated."
    )
    decided_by = serializers.DictField(
        required=False, allow_null=True, help_text="The tightest check, and the case that sets its figure."
    )
    resonance_hz = serializers.FloatField(required=False, allow_null=True, help_text="With the largest inertia.")
    fixed_model = serializers.CharField(required=False, allow_null=True)


class AxesAnswerSerializer(serializers.Serializer):
    summary = serializers.CharField()
    verdict = serializers.CharField(help_text="pass, danger (a pass beside a danger), incomplete or fail.")
    version = serializers.CharField(help_text="Of rvselect.")
    total_motor_mass_kg = serializers.FloatField(allow_null=True, help_text="Of those units' motors from the catalog.")
    total_mass_kg = serializers.FloatField(allow_null=True, help_text="Of the recommended units.")
    robot = serializers.DictField(
        allow_null=True, help_text="Its joints, the `motion`, and the `envelope` that was searched."
    )
    deflection = serializers.DictField(allow_null=True, help_text="At the tool: `largest_mm`, and `shares_mm` by axis.")
    findings = record_serializer(Notice)(many=True, help_text="Those that hold for all axes.")
    warnings = serializers.ListField(child=serializers.CharField())
    axes = AxisAnswerSerializer(many=True)


class AllowanceSerializer(serializers.Serializer):
    models = serializers.DictField(child=serializers.CharField(), help_text="By axis, the unit that was rated.")
    request = serializers.DictField(help_text="With those units fixed. A figure put back into it is at the limit.")
    findings = record_serializer(Notice)(many=True)


class LoadDiagramSerializer(AllowanceSerializer):
    link = serializers.CharField()
    along = serializers.ListField(child=serializers.FloatField(), help_text="The tool's axis in the link's frame.")
    across = serializers.ListField(child=serializers.FloatField())
    along_mm = serializers.ListField(child=serializers.FloatField())
    across_mm = serializers.ListField(child=serializers.FloatField())
    points = serializers.ListField(
        child=serializers.DictField(), help_text="Each has its place, `max_payload_kg`, `limited_by` and `payload`."
    )
    given = serializers.DictField(allow_null=True, help_text="The point at the request's own payload's centre.")


class RobotLimitsSerializer(AllowanceSerializer):
    joints = serializers.ListField(child=serializers.DictField(), help_text="Each joint's quickest ramp and limits.")
    time_factor = serializers.FloatField(allow_null=True, help_text="By which the request's speeds are divided.")
    limited_by = serializers.DictField(allow_null=True)
    yaml = serializers.CharField(allow_null=True, help_text="The text of joint_limits.yaml.")


def _schema(summary: str, responses: dict[Any, Any]) -> Any:
    """Describes a route that takes a robot's parts."""
    return extend_schema(
        summary=summary,
        description="`request` has the fields of the input of a `robot` job.",
        request={"multipart/form-data": AxesUploadSerializer},
        responses={**responses, 413: OpenApiResponse(PROBLEM, "Past a limit. A large robot is selected for in a job.")},
    )


class AxesView(OpenView):
    @_schema("Select a reducer for every axis of a robot or a log", {200: AxesAnswerSerializer})
    def post(self, request: Request) -> Response:
        data, file, parts = read_parts(request, extra=("urdf",))
        return Response(select_axes(data, file, parts.get("urdf")).answer)


class LoadDiagramView(OpenView):
    @_schema("Find a robot's largest payload against the place of its centre", {200: LoadDiagramSerializer})
    def post(self, request: Request) -> Response:
        data, file, parts = read_parts(request, extra=("urdf",))
        return Response(load_diagram(data, file, parts.get("urdf")))


class RobotLimitsView(OpenView):
    @_schema("Find each joint's quickest ramp, and safe limits for a planner", {200: RobotLimitsSerializer})
    def post(self, request: Request) -> Response:
        data, file, parts = read_parts(request, extra=("urdf",))
        return Response(robot_limits(data, file, parts.get("urdf")))


class JointLimitsView(OpenView):
    @_schema("Export a robot's limits for MoveIt and ros2_control", {(200, YAML): OpenApiTypes.STR})
    def post(self, request: Request) -> HttpResponse:
        data, file, parts = read_parts(request, extra=("urdf",))
        text = joint_limits_yaml(data, file, parts.get("urdf"))
        headers = {"Content-Disposition": 'attachment; filename="joint_limits.yaml"'}
        return HttpResponse(text, content_type=f"{YAML}; charset=utf-8", headers=headers)


urlpatterns = [
    path("select/axes/", AxesView.as_view(), name="api-select-axes"),
    path("select/axes/load-diagram/", LoadDiagramView.as_view(), name="api-load-diagram"),
    path("select/axes/limits/", RobotLimitsView.as_view(), name="api-robot-limits"),
    path("select/axes/joint_limits.yaml", JointLimitsView.as_view(), name="api-joint-limits"),
]
