"""The pages of projects: the list, one project with its sharing, and what its read-only link shows."""

from dataclasses import replace

from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.db.models import Q
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, re_path, reverse
from django.utils.text import Truncator
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from analysis import access
from analysis.exports import result_report
from analysis.models import Project
from analysis.models.snapshots import changed_fields, take_snapshot
from analysis.pages.saved import listing
from analysis.projects import services
from analysis.projects.contents import presented
from analysis.projects.document import project_report
from analysis.reports import html
from analysis.reports.document import Document, Table, finding_blocks
from analysis.saved.kinds import KINDS, title_of
from analysis.saved.search import search_projects
from analysis.saved.standing import standing_of
from rvselect.api.throttles import limit_anonymous_selections
from rvselect.errors import InputError

MOST_LISTED = 200
LONGEST_QUOTE = 500
FORM_OF = {"axis": "select", "robot": "robot", "job": "job-kinds"}
"""The route that each of a project's "Add" buttons opens."""
reads_or_posts = require_http_methods(["GET", "HEAD", "POST"])


class ProjectForm(forms.ModelForm):
    class Meta:
        model = Project
        fields = Project.DETAILS
        widgets = {"notes": forms.Textarea({"rows": 3})}
        help_texts = {"notes": "Printed in the project's report."}

    def clean_notes(self) -> str:
        """Undoes the browser's change of line ends, which is no edit."""
        return str(self.cleaned_data["notes"]).replace("\r\n", "\n")


@login_required
@reads_or_posts
def project_list(request: HttpRequest) -> HttpResponse:
    """Lists the projects that a user can read, and starts a new one."""
    form = ProjectForm(request.POST or None, instance=Project(owner_id=request.user.pk))
    if form.is_valid():
        return redirect("project", form.save().pk)
    search = request.GET.get("search", "").strip()
    found = search_projects(Project.objects.readable(request.user), search).select_related("owner")
    page = Paginator(found.defer("notes"), listing.PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "projects/list.html", {"page": page, "search": search, "form": form})


@login_required
@reads_or_posts
def project_page(request: HttpRequest, pk: int) -> HttpResponse:
    """Shows a project, and saves its details."""
    if request.method != "POST":
        return _page(request, get_object_or_404(Project.objects.readable(request.user), pk=pk))
    project = get_object_or_404(Project.objects.editable(request.user), pk=pk)
    opened_as = request.POST.get("opened-as", "")
    form = ProjectForm(request.POST)
    if not form.is_valid():
        return _page(request, project, form=form, opened_as=opened_as)
    try:
        precondition = access.unchanged_since(opened_as) if opened_as else access.any_state
        services.edit(project, request.user, form.cleaned_data, precondition)
    except access.StaleError:
        project.refresh_from_db()
        return _stale_page(request, project, form, opened_as)
    messages.success(request, "The project's details are saved.")
    return redirect("project", pk)


def _stale_page(request: HttpRequest, project: Project, form: ProjectForm, opened_as: str) -> HttpResponse:
    """Says what someone else has changed. The form keeps what the user typed, and takes the rest from the project."""
    theirs = [name for name in changed_fields(opened_as, project.snapshot) if name in Project.DETAILS]
    typed = changed_fields(opened_as, take_snapshot(form.cleaned_data))
    merged = {name: form.cleaned_data[name] if name in typed else getattr(project, name) for name in Project.DETAILS}
    changes = [
        f"{form[name].label}: now “{Truncator(getattr(project, name)).chars(LONGEST_QUOTE)}”." for name in theirs
    ]
    return _page(request, project, form=ProjectForm(merged), changes=changes)


def _page(request: HttpRequest, project: Project, **state: object) -> HttpResponse:
    """Renders a project's page. `state` is that of a form that was refused."""
    contents = listing.page_of_rows(request, listing.sources(request.user, Q(project=project)), MOST_LISTED)
    link = request.build_absolute_uri(reverse("shared", args=[project.link_key])) if project.link_key else ""
    context = {
        "project": project,
        "form": ProjectForm(instance=project),
        "opened_as": project.snapshot,
        "role": services.role(project, request.user),
        "shares": project.shares.select_related("user"),
        "link": link,
    }
    return render(request, "projects/project.html", context | contents | state)


@login_required
@require_POST
def add(request: HttpRequest, pk: int) -> HttpResponse:
    """Opens a form, and has its result offered for this project."""
    services.remember_project(request, get_object_or_404(Project.objects.editable(request.user), pk=pk))
    return redirect(FORM_OF.get(request.POST.get("what", ""), "select"))


@login_required
@require_POST
def sharing(request: HttpRequest, pk: int) -> HttpResponse:
    """Shares a project, ends a share, or makes or revokes the link. A refusal is shown at the field."""
    project = get_object_or_404(Project, pk=pk, owner=request.user)
    posted = request.POST
    if "link" in posted:
        services.set_link(project, request.user, posted["link"] == "make")
    elif "remove" in posted:
        services.unshare(project, request.user, posted.get("remove", ""))
    else:
        try:
            services.share(project, request.user, posted.get("username", "").strip(), posted.get("access") == "edit")
        except InputError as error:
            return _page(request, project, share_error=error.message, share_typed=posted)
    return redirect(reverse("project", args=[pk], fragment="sharing"))


@login_required
@require_POST
def delete(request: HttpRequest, pk: int) -> HttpResponse:
    """Deletes a project, and keeps what it held."""
    project = get_object_or_404(Project, pk=pk, owner=request.user)
    services.delete(project, request.user)
    messages.success(request, f"The project “{project.name}” is deleted. What it held is kept.")
    return redirect("projects")


@never_cache
@require_safe
def shared(request: HttpRequest, key: str, extension: str = "") -> HttpResponse:
    """Shows a project, or gives its report, to whoever has its link."""
    project = _linked_project(request, key)
    if extension:
        return project_report(project, extension)
    rows = [
        (title_of(result), kind.outcome(result), result.created, reverse("shared-result", args=[key, name, result.pk]))
        for name, kind in KINDS.items()
        for result in presented(project, kind).light()[:MOST_LISTED]
    ]
    return render(request, "projects/shared.html", {"project": project, "rows": rows})


@never_cache
@require_safe
def shared_result(
    request: HttpRequest, key: str, shelf: str, pk: str, extension: str = "", plot: str = ""
) -> HttpResponse:
    """Shows one of a project's results, or gives its report or a plot, to whoever has the link."""
    project = _linked_project(request, key)
    if shelf not in KINDS:
        raise Http404
    kind = KINDS[shelf]
    result = get_object_or_404(presented(project, kind), pk=pk)
    if extension:
        return result_report(result, project, extension)
    document = kind.document(result)
    if plot:
        return html.plot_response(document, int(plot))
    standing = standing_of(result)
    context = {
        "project": project,
        "title": title_of(result),
        "document": _without_links(document),
        "headline": standing.headline(document.headline),
        "notices": finding_blocks(standing.findings),
        "changes": standing.changes_table,
    }
    return render(request, "projects/shared_result.html", context)


def _without_links(document: Document) -> Document:
    """Returns a document whose tables open nothing, since those pages are not for the link's reader."""
    sections = []
    for section in document.sections:
        blocks = [replace(block, links=()) if isinstance(block, Table) else block for block in section.blocks]
        sections.append(replace(section, blocks=blocks))
    return replace(document, sections=sections)


def _linked_project(request: HttpRequest, key: str) -> Project:
    limit_anonymous_selections(request)
    return get_object_or_404(Project.objects.linked(), link_key=key)


_LINK = r"^shared/(?P<key>[\w-]{20,64})/"
_RESULT = _LINK + r"(?P<shelf>[a-z-]+)/(?P<pk>[0-9]{1,18})/"
_REPORT = r"report\.(?P<extension>pdf|xlsx)$"
urlpatterns = [
    path("projects/", project_list, name="projects"),
    path("projects/<int:pk>/", project_page, name="project"),
    path("projects/<int:pk>/add/", add, name="project-add"),
    path("projects/<int:pk>/sharing/", sharing, name="project-sharing"),
    path("projects/<int:pk>/delete/", delete, name="project-delete"),
    re_path(_LINK + "$", shared, name="shared"),
    re_path(_LINK + _REPORT, shared, name="shared-report"),
    re_path(_RESULT + "$", shared_result, name="shared-result"),
    re_path(_RESULT + _REPORT, shared_result, name="shared-result-report"),
    re_path(_RESULT + r"plots/(?P<plot>[0-9]{1,4})\.svg$", shared_result, name="shared-result-plot"),
]
