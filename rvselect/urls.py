from django.contrib import admin
from django.urls import include, path
from django.views.generic import TemplateView

from rvselect.api.schema_view import SchemaView
from rvselect.web import refusals

# Here, and not at start-up: commands and workers need no admin pages.
admin.autodiscover()

urlpatterns = [
    path("", include("analysis.serving.health")),
    path("", include("analysis.urls")),
    path("", include("catalog.urls")),
    path("", include("rvselect.accounts.urls")),
    path("api/v1/schema/", SchemaView.as_view(), name="api-schema"),
    path("api/v1/docs/", TemplateView.as_view(template_name="api/docs.html"), name="api-docs"),
    path("admin/", admin.site.urls),
]

handler400 = refusals.bad_request
handler403 = refusals.forbidden
handler404 = refusals.not_found
handler500 = refusals.server_error
