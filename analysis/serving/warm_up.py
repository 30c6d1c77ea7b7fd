"""Does once, and stores nothing of, what a first result needs: imports, fonts, templates and the catalog."""

import io
from importlib import import_module
from pathlib import Path
from typing import Any

from django.apps import apps
from django.template.loader import get_template
from django.test import RequestFactory

from analysis.jobs.broker import import_transport
from analysis.jobs.registry import import_kinds
from analysis.reports import plots
from analysis.selection.plots import duty_plot
from analysis.selection.service import example_request, run_selection

LOG = "time_s,speed_rpm,torque_nm\n" + "".join(f"{row / 100},{10 + row % 5},{100 + row % 7}\n" for row in range(100))


def warm_up(application: Any) -> None:
    """Makes a selection, a plot, a page and an API answer, and throws them away."""
    request = example_request("indexing")
    for result in (run_selection({}, io.BytesIO(LOG.encode())), run_selection(request)):
        plots.svg(duty_plot(result.curve, result.answer["duty"]))
    import_kinds()
    import_transport()
    for module in ("analysis.reports.pdf", "analysis.reports.xlsx"):
        import_module(module)
    for app in ("analysis", "rvselect"):
        folder = Path(apps.get_app_config(app).path, "templates")
        for path in folder.rglob("*.html"):
            get_template(path.relative_to(folder).as_posix())

    visitor = RequestFactory(headers={"Host": "localhost"})
    page = visitor.get("/", secure=True)
    answer = visitor.post("/api/v1/select/", request, "application/json", secure=True)
    for asked in (page, answer):
        application(asked.environ, lambda status, headers: None).close()
