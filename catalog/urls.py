"""The routes of every kind of entry. Names may hold slashes, hence `path:`."""

from django.urls import URLPattern, path

from catalog import pages
from catalog.api.views import viewset_for
from catalog.models import Entry, Product, kinds


def _routes(kind: type[Entry]) -> list[URLPattern]:
    """Returns the routes of one kind of catalog entry."""
    slug = kind.slug()
    viewset = viewset_for(kind)
    many = viewset.as_view({"get": "list", "post": "create"})
    one = viewset.as_view({"get": "retrieve", "put": "update", "patch": "partial_update", "delete": "destroy"})
    routes = [
        path(f"api/v1/{slug}s/", many, name=f"api-{slug}s"),
        path(f"api/v1/{slug}s/<path:{kind.NAME}>/", one, name=f"api-{slug}"),
    ]
    if issubclass(kind, Product):
        routes += [
            path(f"{kind.list_name()}/", pages.product_list, {"kind": kind}, name=kind.list_name()),
            path(f"{kind.list_name()}/<path:model>/", pages.data_sheet, {"kind": kind}, name=slug),
            path(f"compare/{slug}s/", pages.comparison, {"kind": kind}, name=f"compare-{slug}s"),
        ]
    return routes


urlpatterns = [route for kind in kinds() for route in _routes(kind)]
