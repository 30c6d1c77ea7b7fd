"""The routes of the Select page, and of a result for one axis wherever it is kept."""

from django.urls import URLPattern, path

from analysis.pages.readings import typed_number
from analysis.pages.selection import cases, results
from analysis.pages.selection.select import select


def _result_routes(prefix: str, name: str) -> list[URLPattern]:
    return [
        path(prefix, results.result_page, name=name),
        path(f"{prefix}candidate/", results.candidate_page, name=f"{name}-candidate"),
        path(f"{prefix}compare/", results.compare_page, name=f"{name}-compare"),
        path(f"{prefix}headroom/", results.headroom, name=f"{name}-headroom"),
        path(f"{prefix}plots/<slug:name>.svg", results.plot, name=f"{name}-plot"),
    ]


urlpatterns = [
    path("", select, name="select"),
    path("typed-number/", typed_number, name="typed-number"),
    *_result_routes("select/<uuid:key>/", "draft"),
    path("selections/compare/", cases.compare_cases, name="selections-compare"),
    *_result_routes("axes/<uuid:key>/<int:axis>/", "axes-draft-axis"),
    *_result_routes("axes/<int:pk>/<int:axis>/", "axes-axis"),
    *_result_routes("jobs/<int:job>/axes/<int:axis>/", "job-axis"),
    *_result_routes("selections/<int:pk>/", "selection"),
]
