"""Every route of selections, robots, jobs and projects."""

from django.urls import include, path

urlpatterns = [
    path("api/v1/", include("analysis.api.selection")),
    path("api/v1/", include("analysis.api.axes")),
    path("api/v1/", include("analysis.api.axis_sets")),
    path("api/v1/", include("analysis.api.profiles")),
    path("api/v1/", include("analysis.api.projects")),
    path("api/v1/", include("analysis.api.kinematics")),
    path("api/v1/", include("analysis.api.jobs")),
    path("api/v1/", include("analysis.api.reports")),
    path("", include("analysis.pages.saved.urls")),
    path("", include("analysis.pages.selection.urls")),
    path("", include("analysis.pages.axes.results")),
    path("", include("analysis.pages.projects")),
    path("", include("analysis.pages.jobs")),
    path("", include("analysis.pages.kinematics")),
]
