"""The API of every kind of entry."""

from typing import Any

from django.core.exceptions import ValidationError as ModelError
from django_filters.rest_framework import DjangoFilterBackend
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse, extend_schema, extend_schema_view
from rest_framework import exceptions, permissions, viewsets
from rest_framework.request import Request
from rest_framework.response import Response

from catalog import services
from catalog.api.serializers import serializer_for
from catalog.filters import filterset_for
from catalog.models import Entry
from catalog.models.entry import row_version
from rvselect.api.pagination import PAGING, check_query
from rvselect.api.preconditions import IF_MATCH, check_if_match, etag_of
from rvselect.errors import InputError

_PROBLEM = {"$ref": "#/components/schemas/Problem"}
_STALE = {
    409: OpenApiResponse(_PROBLEM, "The entry has changed since `version` was read."),
    412: OpenApiResponse(_PROBLEM, "The entry has changed since the ETag in If-Match was read."),
}


class Stale(exceptions.APIException):
    status_code = 409
    default_detail = "This entry has been edited since that version. Get it again, and repeat your change."


class EntryViewSet(viewsets.ModelViewSet):
    kind: type[Entry]
    filterset_class: Any
    permission_classes = [permissions.DjangoModelPermissionsOrAnonReadOnly]
    filter_backends = [DjangoFilterBackend]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if self.action != "list":  # Paging checks a list's query.
            check_query(request, ["version"] if self.action == "destroy" else [])
        for name, values in request.query_params.lists():
            if len(values) > 1:
                raise InputError("Give this query parameter once.", name[:100])

    def finalize_response(self, request: Request, response: Any, *args: Any, **kwargs: Any) -> Response:
        """Gives an answer that holds one entry its ETag."""
        if self.action in ("retrieve", "create", "update", "partial_update") and response.status_code in (200, 201):
            response["ETag"] = etag_of(response.data["version"])
        return super().finalize_response(request, response, *args, **kwargs)

    def get_object(self) -> Entry:
        name = self.kwargs[self.lookup_field]
        if entry := self.kind.named(name):
            return entry
        raise exceptions.NotFound(f"The catalog has no {self.kind._meta.verbose_name} named '{name[:100]}'.")

    def perform_create(self, serializer: Any) -> None:
        with services.editing():
            self._save(serializer, None)

    def perform_update(self, serializer: Any) -> None:
        with services.editing():
            self._save(serializer, self._current(serializer.validated_data.get("version")))

    def perform_destroy(self, instance: Entry) -> None:
        with services.editing():
            services.delete(self._current(self.request.query_params.get("version")), self.request.user, "API")

    def _current(self, version: str | None) -> Entry:
        """Returns the entry as it is now that other writers are locked out, unless the client's copy is stale."""
        entry = self.get_object()
        current = row_version(entry.as_row())
        check_if_match(self.request, etag_of(current))
        if version not in (None, current):
            raise Stale
        return entry

    def _save(self, serializer: Any, entry: Entry | None) -> None:
        values = {name: value for name, value in serializer.validated_data.items() if name != "version"}
        if entry and not serializer.partial:
            values = services.keeping_later_marks(self.kind, entry.as_row(), values)
        try:
            serializer.instance = services.save_one(self.kind, entry, values, self.request.user, "API")
        except ModelError as error:
            raise exceptions.ValidationError(error.message_dict) from None


def viewset_for(kind: type[Entry]) -> Any:
    """Returns the views that list, get and edit the entries of a kind."""
    serializer = serializer_for(kind)
    attributes = {
        "__doc__": f"The catalog's {kind._meta.verbose_name_plural}. Anyone may read them, and writes need permission.",
        "kind": kind,
        "queryset": kind._default_manager.prefetch_related(*kind.parts()),
        "serializer_class": serializer,
        "filterset_class": filterset_for(kind),
        "lookup_field": kind.NAME,
    }
    document = _documented(serializer, kind.NAME, kind.EXAMPLE)
    return document(type(f"{kind.__name__}ViewSet", (EntryViewSet,), attributes))


def _documented(serializer: Any, key: str, example: str) -> Any:
    """Returns the decorator that describes a kind's views in the API's schema."""
    name = OpenApiParameter(
        key, {"type": "string", "example": example}, OpenApiParameter.PATH, description="In any letter case."
    )
    version = OpenApiParameter("version", str, description="Delete only if the entry still has this version.")
    paging = [
        OpenApiParameter(parameter, {"type": "integer", "minimum": 1, "maximum": 10**9 - 1}) for parameter in PAGING
    ]
    write: dict[str, Any] = {"parameters": [name, IF_MATCH], "responses": {200: serializer, **_STALE}}
    return extend_schema_view(
        list=extend_schema(summary="List, filter and search", parameters=paging),
        create=extend_schema(summary="Add an entry"),
        retrieve=extend_schema(summary="Get one entry", parameters=[name]),
        update=extend_schema(summary="Change an entry; optional fields that are left out stay", **write),
        partial_update=extend_schema(summary="Change some fields", **write),
        destroy=extend_schema(
            summary="Delete an entry", parameters=[name, version, IF_MATCH], responses={204: None, **_STALE}
        ),
    )
