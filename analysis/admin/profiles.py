"""Admin pages for load profiles and stored selections."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html
from rest_framework.exceptions import ValidationError

from analysis import access
from analysis.admin.saved import SavedItemAdmin
from analysis.models import Profile, Selection
from analysis.models.snapshots import changed_fields
from analysis.reports import text
from analysis.saved import profiles
from analysis.saved.items import NewFile
from analysis.saved.standing import standing_of
from analysis.selection.document import stored_document
from rvselect.api.errors import one_line
from rvselect.errors import InputError
from rvselect.mechanics.notation import figure


class ProfileForm(forms.ModelForm):
    upload = forms.FileField(label="Duty file", required=False, help_text="Replaces the file that the profile has.")
    opened_as = forms.CharField(widget=forms.HiddenInput, required=False)

    class Meta:
        model = Profile
        fields = ["owner", "name", "request"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # A file may be the whole request.
        self.fields["request"].required = False
        self.fields["opened_as"].initial = self.instance.snapshot if self.instance.pk else ""

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if self.instance.pk and data.get("opened_as"):
            # The admin runs a form in one transaction, so the lock is held until the profile is written.
            with access.writing():
                current = Profile.objects.get(pk=self.instance.pk).snapshot
            if changed := changed_fields(data["opened_as"], current):
                self.data = dict(self.data.items()) | {"opened_as": current}
                fields = ", ".join(changed)
                self.add_error(None, f"Changed since you opened it: {fields}. Save again to replace those changes.")
        if "request" in data:
            data["request"] = data["request"] or {}
            try:
                profiles.try_request(self.instance, data["request"], data.get("upload"))
            except (InputError, ValidationError) as error:
                self.add_error("request", one_line(error))
        return data


@admin.register(Profile)
class ProfileAdmin(SavedItemAdmin):
    form = ProfileForm
    list_display = ["name", "owner", "duty_kind", "mean_torque", "mean_speed", "updated"]
    list_filter = [("owner", admin.RelatedOnlyFieldListFilter)]
    list_select_related = ["owner"]
    search_fields = ["name", "owner__username", "file_name"]
    readonly_fields = ["file_name", "mean_torque", "mean_speed", "created", "updated"]
    actions = ["copy"]

    @admin.display(description="Mean torque (N·m)")
    def mean_torque(self, profile: Profile) -> str:
        return figure(profile.duty.get("mean_torque_nm"))

    @admin.display(description="Mean speed (rpm)")
    def mean_speed(self, profile: Profile) -> str:
        return figure(profile.duty.get("mean_speed_rpm"))

    @admin.action(description="Copy selected load profiles", permissions=["add"])
    def copy(self, request: HttpRequest, queryset: QuerySet[Profile]) -> None:
        copies = [profiles.copy_profile(profile, profile.owner) for profile in queryset]
        self.message_user(request, f"Copies made: {len(copies)}.")

    def save_model(self, request: HttpRequest, profile: Profile, form: Any, change: bool) -> None:
        upload = form.cleaned_data["upload"]
        profiles.save_as_admin(profile, form.cleaned_data["request"], NewFile(upload, upload.name) if upload else None)


@admin.register(Selection)
class SelectionAdmin(SavedItemAdmin):
    """A stored selection is a record: it can be read and deleted, and never edited."""

    list_display = ["name", "owner", "recommended", "created"]
    list_filter = [("owner", admin.RelatedOnlyFieldListFilter), "created"]
    list_select_related = ["owner"]
    search_fields = ["name", "owner__username", "recommended"]
    fields = readonly_fields = ("name", "owner", "profile", "created", "version", "report")

    def report(self, selection: Selection) -> str:
        return format_html("<pre>{}</pre>", text.render(standing_of(selection).applied_to(stored_document(selection))))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_change_permission(self, request: HttpRequest, obj: Selection | None = None) -> bool:
        return False
