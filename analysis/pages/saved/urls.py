"""The routes of saved work. Each kind keeps the addresses that it was released with."""

from django.urls import path

from analysis.models import AxesDraft, Draft
from analysis.pages.saved import actions, saving
from analysis.pages.saved.actions import delete_one
from analysis.pages.saved.listing import saved_list

urlpatterns = [
    path("saved/", saved_list, name="saved"),
    path("profiles/", saved_list, {"tab": "profiles"}, name="profiles"),
    path("selections/", saved_list, {"tab": "profiles", "with_history": True}, name="selections"),
    path("axes/", saved_list, {"tab": "axes-list"}, name="axes-list"),
    path("jobs/", saved_list, {"tab": "jobs"}, name="jobs"),
    path("select/<uuid:key>/save/", saving.save, {"model": Draft}, name="draft-save"),
    path("axes/<uuid:key>/save/", saving.save, {"model": AxesDraft}, name="axes-draft-save"),
    path("profiles/<int:pk>/select/", actions.select_profile, name="profile-select"),
    path("profiles/<int:pk>/copy/", actions.copy_profile, name="profile-copy"),
    path("selections/<int:pk>/run-again/", actions.run_selection_again, name="selection-run-again"),
    path("axes/<int:pk>/run-again/", actions.run_axes_again, name="axes-run-again"),
    path("jobs/<int:pk>/run-again/", actions.run_job_again, name="job-run-again"),
    path("projects/move/<slug:shelf>/<int:pk>/", actions.move, name="project-move"),
    path("saved/<slug:kind>/<int:pk>/delete/", actions.delete_work, name="saved-delete"),
    path("profiles/<int:pk>/delete/", delete_one, {"kind": "profile", "then": "profiles"}, name="profile-delete"),
    path(
        "selections/<int:pk>/delete/", delete_one, {"kind": "selection", "then": "selections"}, name="selection-delete"
    ),
    path("axes/<int:pk>/delete/", delete_one, {"kind": "axes", "then": "axes-list"}, name="axes-delete"),
    path("jobs/<int:pk>/delete/", delete_one, {"kind": "job", "then": "jobs"}, name="job-delete"),
]
