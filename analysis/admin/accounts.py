"""Deleting a user in the admin, in flat memory, however much they have saved."""

from collections.abc import Iterable
from typing import Any

from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.text import capfirst

from analysis import access
from analysis.models import Project
from analysis.saved.items import MODELS
from rvselect.admin import AccountAdmin

admin.site.unregister(User)


@admin.register(User)
class AccountAdminWithSavedWork(AccountAdmin):
    def get_deleted_objects(self, objs: Iterable[User], request: HttpRequest) -> Any:
        """Counts what goes with some users, for the page that asks first. Django's own would read every row whole."""
        users = list(objs)
        leaving = [user.pk for user in users]
        projects = Project.objects.filter(owner__in=leaving)
        deleted = {User: len(users), Project: projects.count()}
        passed_on = 0
        for model in MODELS:
            owned = model.objects.filter(owner__in=leaving)
            inherited = sum(items.count() for _, items in owned.heirs(leaving))
            deleted[model] = owned.count() - inherited
            passed_on += inherited
        lines = [f"User: {user}" for user in users]
        if passed_on:
            lines.append(f"Not deleted: {passed_on} saved items that are part of colleagues' work pass to them.")
        if shared := projects.filter(shares__isnull=False).distinct().count():
            lines.append(f"Projects that colleagues still use: {shared}. To keep one, hand it over first.")
        counts = {model._meta.verbose_name_plural: count for model, count in deleted.items() if count}
        forbidden = {
            capfirst(model._meta.verbose_name)
            for model, count in deleted.items()
            if count and admin.site.is_registered(model)
            if not admin.site.get_model_admin(model).has_delete_permission(request)
        }
        return lines, counts, forbidden, []

    def delete_model(self, request: HttpRequest, user: User) -> None:
        with access.writing():
            super().delete_model(request, user)

    def delete_queryset(self, request: HttpRequest, users: QuerySet[User]) -> None:
        with access.writing():
            super().delete_queryset(request, users)
