"""`/healthz` says whether this site can select, and `/readyz` whether it can also store and run jobs."""

from typing import Any

from django.conf import settings
from django.db import Error, connection
from django.http import HttpRequest, JsonResponse
from django.urls import path
from django.views.decorators.http import require_safe

from analysis.jobs import hosting
from analysis.serving import presence
from rvselect import __version__, disk

FAULTS = {
    "database": "The database does not answer.",
    "disk": "The disk is full, or nearly.",
    "broker": "The broker does not answer.",
    "workers": "No worker is running.",
}


@require_safe
def healthz(request: HttpRequest) -> JsonResponse:
    """Says whether the database answers, with one query."""
    try:
        with connection.cursor() as cursor:
            # A real table: SQLite answers a bare SELECT 1 without reading its file.
            cursor.execute("SELECT 1 FROM django_migrations LIMIT 1")
    except Error:
        return _answer([FAULTS["database"]])
    return _answer([])


@require_safe
def readyz(request: HttpRequest) -> JsonResponse:
    """Says how the database, the disk, the broker and the workers are.

    Anyone may ask, so it names no host, path or job. What cannot be known without the database is null.
    """
    workers: int | None
    queue: hosting.Backlog | None
    broker: bool | None
    try:
        workers = presence.count()
        queue = hosting.backlog()
        broker = hosting.broker_answers()
    except Error:
        workers = queue = broker = None
    free_mb = disk.free_mb()
    checks: dict[str, dict[str, Any]] = {
        "database": {"ok": queue is not None},
        "disk": {"ok": free_mb >= settings.MIN_FREE_MB, "free_mb": free_mb},
        "broker": {"ok": broker},
        "workers": {"ok": None if workers is None else workers > 0, "count": workers},
    }
    return _answer([FAULTS[name] for name in checks if checks[name]["ok"] is False], checks=checks, queue=queue)


def _answer(faults: list[str], **more: Any) -> JsonResponse:
    state = (
        {"status": "unavailable", "detail": " ".join(faults)} if faults else {"status": "ok", "version": __version__}
    )
    return JsonResponse(state | more, status=503 if faults else 200, headers={"Cache-Control": "no-store"})


urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("readyz", readyz, name="readyz"),
]
