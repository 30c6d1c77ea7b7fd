"""What the routes of every kind of saved item share: who reaches one, entity tags, and its name and project."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import render
from django_filters import rest_framework as filters
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field
from rest_framework import exceptions, mixins, serializers, viewsets
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.response import Response

from analysis import access
from analysis.models import NAME_LENGTH, SavedItem
from analysis.models.saved import SavedQuerySet
from analysis.saved import items
from analysis.saved.search import search_items
from analysis.saved.standing import Standing
from analysis.selection.layout import in_words
from rvselect.api.fields import StrictSerializer, Whole
from rvselect.api.preconditions import check_if_match, etag_of
from rvselect.api.uploads import PARSERS

ID = "[0-9]{1,18}"
PROBLEM = {"$ref": "#/components/schemas/Problem"}
LIFE_CYCLE_FIELDS = ["revision", "superseded"]
CATALOG_FIELDS = ["ratings_changed", "rating_changes"]


class Conflict(exceptions.APIException):
    """The request is sound, but the state of what it names does not allow it."""

    status_code = 409


@extend_schema_field(OpenApiTypes.OBJECT)
class ObjectField(serializers.JSONField):
    """A JSON object whose content is left to another serializer, which can name the field at fault."""

    def to_internal_value(self, data: Any) -> Any:
        return data


def project_field() -> Whole:
    """Returns the field by which a request names an item's project."""
    return Whole(required=False, allow_null=True, help_text="The id of a project that you may edit.")


class FilingSerializer(StrictSerializer):
    name = serializers.CharField(max_length=NAME_LENGTH, required=False, allow_blank=True)
    project = project_field()


class CatalogChangesSerializer(serializers.Serializer):
    """How today's catalog differs from the rows that a result used. `catalog_changes` fills these in."""

    ratings_changed = serializers.BooleanField(
        read_only=True, help_text="Whether a reducer, motor or material that it used has changed in the catalog."
    )
    rating_changes = serializers.ListField(
        child=serializers.DictField(), read_only=True, help_text="Each with `model`, `field`, `was` and `now`."
    )


def catalog_changes(standing: Standing) -> dict[str, object]:
    """Returns the fields of `CatalogChangesSerializer`."""
    return {
        "ratings_changed": bool(standing.differences),
        "rating_changes": [change.as_data() for change in standing.differences],
    }


def if_match(request: Request) -> access.Precondition:
    """Returns the precondition that a request's `If-Match` states."""
    return lambda snapshot: check_if_match(request, etag_of(snapshot))


def tagged(data: object, snapshot: str, status: int = 200) -> Response:
    """Returns an answer with the `ETag` of what it shows."""
    return Response(data, status, headers={"ETag": etag_of(snapshot), "Cache-Control": "private, no-cache"})


def as_page_for_browser(request: Request, error: Exception, answer: Response) -> Any:
    """Returns a download's error as a page if a browser has followed a button there, and otherwise as it is."""
    if not request.headers.get("Accept", "").startswith("text/html"):
        return answer
    if isinstance(error, Http404):
        message = "There is nothing at this address, or it belongs to another user."
    elif isinstance(error, exceptions.NotAuthenticated):
        message = "Sign in to get this file."
    else:
        message = in_words(" ".join(fault["message"] for fault in answer.data["errors"]) or answer.data["detail"])
    context = {"title": "This file is not available", "status": answer.status_code, "message": message}
    page = render(request._request, "error.html", context, status=answer.status_code)
    if "WWW-Authenticate" in answer:
        page["WWW-Authenticate"] = answer["WWW-Authenticate"]
    return page


class SavedFilter(filters.FilterSet):
    project = filters.NumberFilter(
        min_value=-(10**18), max_value=10**18, help_text="All that this project holds, whoever owns it."
    )
    search = filters.CharFilter(method="found", help_text="Words of a name, a customer or a recommended model.")

    def found(self, rows: SavedQuerySet[Any], name: str, text: str) -> QuerySet[Any]:
        return search_items(rows, text, self.request.user)


class SavedViewSet(mixins.ListModelMixin, viewsets.GenericViewSet):
    """Lists, reads and deletes one kind of saved item. The services check the right to write again as they write."""

    lookup_value_regex = ID
    parser_classes = PARSERS
    filter_backends = [filters.DjangoFilterBackend]
    filterset_class = SavedFilter
    summary_serializer_class: ClassVar[type[serializers.BaseSerializer]]
    remove: Callable[..., None] = staticmethod(items.delete)

    def get_queryset(self) -> QuerySet[Any]:
        """A list holds the user's own items, or a project's. One item is reached as far as it is shared with them."""
        rows: Any = super().get_queryset()
        user = self.request.user
        if self.action == "list":
            in_project = self.request.query_params.get("project")
            return (rows.readable(user) if in_project else rows.filter(owner=user.pk or 0)).light()
        if self.action in ("retrieve", "export", "copy"):
            return rows.readable(user)
        return (rows.readable(user) if self.request.method in SAFE_METHODS else rows.editable_or_own(user)).light()

    def get_serializer_class(self) -> type[serializers.BaseSerializer]:
        return self.summary_serializer_class if self.action == "list" else super().get_serializer_class()

    def handle_exception(self, error: Exception) -> Any:
        answer = super().handle_exception(Conflict(str(error)) if isinstance(error, access.StaleError) else error)
        return as_page_for_browser(self.request, error, answer) if self.action in ("file", "export") else answer

    def retrieve(self, request: Request, pk: str) -> Response:
        return self.answer(self.get_object())

    def destroy(self, request: Request, pk: str) -> Response:
        self.remove(self.get_object(), request.user, if_match(request))
        return Response(status=204)

    def answer(self, item: SavedItem, status: int = 200) -> Response:
        """Returns an item whole, with its `ETag`."""
        return tagged(self.get_serializer(item).data, item.snapshot, status)

    def filing(self, valid: Mapping[str, Any]) -> items.Filing:
        """Returns what a request's validated `name` and `project`, and its `If-Match`, ask for."""
        filing = items.Filing(valid.get("name"), precondition=if_match(self.request))
        if "project" in valid:
            return replace(filing, project=access.editable_project(self.request.user, valid["project"]))
        return filing
