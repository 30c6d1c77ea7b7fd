"""Jobs in the admin. A superuser sees everyone's; other staff see their own."""

import json
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.utils.html import format_html
from rest_framework.exceptions import ValidationError

from analysis import access
from analysis.admin.saved import SavedItemAdmin
from analysis.jobs import services
from analysis.jobs.inputs import example_input
from analysis.jobs.registry import get_kind, kind_names
from analysis.models import Job
from analysis.saved.jobs import run_again
from analysis.saved.kinds import job_document
from analysis.saved.standing import standing_of
from rvselect.api.errors import field_errors
from rvselect.api.parsers import load_json
from rvselect.errors import InputError

REFRESH_S = 2


class SubmitForm(forms.Form):
    kind = forms.ChoiceField(choices=lambda: [(name, name) for name in kind_names()])
    input = forms.CharField(widget=forms.Textarea({"rows": 20, "cols": 80}), help_text="JSON, as the API takes it.")
    file = forms.FileField(required=False, help_text="A CSV or Excel sheet, for a kind that takes one.")


@admin.register(Job)
class JobAdmin(SavedItemAdmin):
    list_display = ["__str__", "owner", "status", "done", "message", "created", "finished"]
    list_filter = ["status", "kind"]
    list_select_related = ["owner"]
    search_fields = ["owner__username", "kind", "error"]
    actions = ["cancel", "run_again"]
    fieldsets = [
        (None, {"fields": ["kind", "owner", "status", "done", "message", "error", "created", "started", "finished"]}),
        ("Result", {"fields": ["summary"]}),
        ("Input", {"fields": ["input_json"], "classes": ["collapse"]}),
        ("Attempts", {"fields": ["log_lines", "worker", "deadline", "version"], "classes": ["collapse"]}),
    ]

    class Media:
        css = {"all": ["analysis/admin-jobs.css"]}

    def get_queryset(self, request: HttpRequest) -> QuerySet[Job]:
        jobs = Job.objects.listed().light()
        return jobs if request.user.is_superuser else jobs.filter(owner=request.user.pk)

    def has_change_permission(self, request: HttpRequest, obj: Job | None = None) -> bool:
        """Allows no edit, since a job is the record of a calculation."""
        return False

    def has_cancel_permission(self, request: HttpRequest) -> bool:
        return request.user.has_perm("analysis.change_job")

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        """Submits a job from its JSON input, starting from a kind's example."""
        if not self.has_add_permission(request):
            raise PermissionDenied
        if request.method == "POST":
            form = SubmitForm(request.POST, request.FILES)
            if form.is_valid() and (job := self._submit(request, form)):
                return redirect("admin:analysis_job_change", job.pk)
        else:
            kind = get_kind(request.GET.get("kind", kind_names()[0]))
            form = SubmitForm(initial={"kind": kind.name, "input": json.dumps(example_input(kind), indent=2)})
        context = {"title": "Submit a job", "opts": self.opts, "form": form, "kinds": kind_names()}
        return TemplateResponse(
            request, "admin/analysis/job/submit.html", self.admin_site.each_context(request) | context
        )

    def change_view(
        self, request: HttpRequest, object_id: str, form_url: str = "", extra_context: Any = None
    ) -> HttpResponse:
        """Shows a job, and refreshes the page until the job has ended."""
        job = self.get_object(request, object_id)
        context = {"may_cancel": self.has_cancel_permission(request)}
        response = super().change_view(request, object_id, form_url, context)
        if job and job.is_open:
            response["Refresh"] = REFRESH_S
        return response

    @admin.action(description="Cancel the selected jobs", permissions=["cancel"])
    def cancel(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        for job in jobs:
            if services.cancel(job):
                self.log_change(request, job, "Cancelled.")
                self.message_user(request, f"Cancelled {job}.")
            else:
                self.message_user(request, f"The {job} had already ended.", messages.WARNING)

    @admin.action(description="Run the selected jobs again", permissions=["add"])
    def run_again(self, request: HttpRequest, jobs: QuerySet[Job]) -> None:
        for job in jobs.order_by("pk"):
            try:
                again = run_again(job, job.owner)
            except (InputError, access.RefusedError) as error:
                self.message_user(request, f"The {job} was not run again. {error}", messages.ERROR)
            else:
                self.log_addition(request, again, f"Ran {job} again.")
                self.message_user(request, f"Queued {again}, with the input of job {job.pk}.")

    @admin.display(description="progress", ordering="progress")
    def done(self, job: Job) -> str:
        return format_html('<progress value="{0}" max="100"></progress> {0}&nbsp;%', int(100 * job.progress))

    @admin.display(description="result")
    def summary(self, job: Job) -> str:
        from analysis.reports import text

        if job.result is None:
            return self.get_empty_value_display()
        return _block(text.render(standing_of(job).applied_to(job_document(job))))

    @admin.display(description="input")
    def input_json(self, job: Job) -> str:
        return _block(json.dumps(job.input, indent=2, ensure_ascii=False))

    @admin.display(description="log")
    def log_lines(self, job: Job) -> str:
        return _block(job.log)

    def _submit(self, request: HttpRequest, form: SubmitForm) -> Job | None:
        """Submits the form's job. If it is refused, puts the faults into the form and returns None."""
        values = form.cleaned_data
        try:
            job = services.submit(cast(User, request.user), values["kind"], load_json(values["input"]), values["file"])
        except (InputError, ValidationError) as error:
            for fault in field_errors(error):
                if fault["field"] == "file":
                    form.add_error("file", fault["message"])
                else:
                    form.add_error("input", ": ".join(filter(None, [fault["field"], fault["message"]])))
            return None
        self.log_addition(request, job, "Submitted.")
        return job


def _block(text: str) -> str:
    return format_html('<pre class="job-text">{}</pre>', text)
