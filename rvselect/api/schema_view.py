"""Serves the OpenAPI schema."""

from functools import cache
from typing import Any

from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiYamlRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from rvselect.api.renderers import JSONRenderer


@cache
def openapi_schema() -> dict[str, Any]:
    """Returns the schema. It is the same for every user and takes a while, so it is made once."""
    return SchemaGenerator().get_schema(public=True)


class SchemaView(APIView):
    """Serves the schema as JSON, or as YAML with `?format=yaml`."""

    authentication_classes = []
    permission_classes = []
    renderer_classes = [JSONRenderer, OpenApiYamlRenderer]
    schema = None

    def get(self, request: Request) -> Response:
        return Response(openapi_schema())
