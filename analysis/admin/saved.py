"""What the admin's pages of every kind of saved item share."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from analysis import access
from analysis.models import Project, SavedItem


class SavedItemAdmin(admin.ModelAdmin):
    """Reads no large field for a list, and counts a deletion as a new revision of the project's report."""

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return super().get_queryset(request).defer(*self.model.HEAVY_FIELDS)

    def delete_model(self, request: HttpRequest, item: SavedItem) -> None:
        self.delete_queryset(request, self.get_queryset(request).filter(pk=item.pk))

    def delete_queryset(self, request: HttpRequest, items: QuerySet[Any]) -> None:
        with access.writing():
            Project.objects.filter(pk__in=items.order_by().values("project")).count_revision()
            items.delete()
