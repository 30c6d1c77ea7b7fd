"""Projects in the admin, where one whose owner has left can be seen, handed over and closed."""

from typing import Any

from django import forms
from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models import Count, Q, QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join

from analysis.models import Project
from analysis.projects import services
from analysis.projects.contents import presented
from analysis.saved.kinds import KINDS, title_of

MOST_LISTED = 200


class HandOverForm(forms.ModelForm):
    class Meta:
        model = Project
        fields = ["owner"]
        help_texts = {"owner": "To hand the project over, choose another user. The last owner's items in it go along."}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if isinstance(owner := self.fields.get("owner"), forms.ModelChoiceField):
            owner.queryset = User.objects.filter(Q(is_active=True) | Q(pk=self.instance.owner_id)).order_by("username")


@admin.register(Project)
class ProjectAdmin(admin.ModelAdmin):
    """An admin changes who reaches a project, and never what it says. The link's secret is not shown."""

    form = HandOverForm
    list_display = ["name", "customer", "owner", "owner_is_active", "share_count", "link", "updated"]
    list_filter = ["owner__is_active", ("owner", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["owner"]
    search_fields = ["name", "customer", "owner__username"]
    readonly_fields = [*Project.DETAILS, "shared_with", "link", "results", "created", "updated"]
    fields = ["owner", *readonly_fields]
    actions = ["close"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Project]:
        return super().get_queryset(request).annotate(share_count=Count("shares"))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def save_model(self, request: HttpRequest, project: Project, form: forms.ModelForm, change: bool) -> None:
        if "owner" in form.changed_data:
            services.hand_over(project, form.cleaned_data["owner"])

    @admin.action(
        description="Close the selected projects: revoke their links and end their shares", permissions=["change"]
    )
    def close(self, request: HttpRequest, projects: QuerySet[Project]) -> None:
        for project in projects:
            services.close(project)
            self.log_change(request, project, "Closed: revoked the link and ended the shares.")
        self.message_user(request, f"Projects closed: {len(projects)}.")

    @admin.display(description="owner is active", boolean=True, ordering="owner__is_active")
    def owner_is_active(self, project: Project) -> bool:
        return project.owner.is_active

    @admin.display(description="shares", ordering="share_count")
    def share_count(self, project: Project) -> int:
        return int(vars(project)["share_count"])

    @admin.display(description="read-only link")
    def link(self, project: Project) -> str:
        if not project.link_key:
            return "none"
        return "live" if project.owner.is_active else "stopped while the owner is deactivated"

    @admin.display(description="shared with")
    def shared_with(self, project: Project) -> str:
        shares = project.shares.select_related("user")
        return ", ".join(f"{share.user} ({'edits' if share.can_edit else 'reads'})" for share in shares) or "nobody"

    @admin.display(description="results")
    def results(self, project: Project) -> str:
        lines = (
            (title_of(result), kind.outcome(result))
            for kind in KINDS.values()
            for result in presented(project, kind).light()[:MOST_LISTED]
        )
        return format_html_join("", "{}: {}<br>", lines) or "none"
