"""The job kinds. To add one, write a module that defines `KIND` and name it here."""

from contextlib import suppress
from importlib import import_module

from django.conf import settings

from analysis.jobs.kind import JobKind
from rvselect.errors import InputError, nearest

MODULES = {
    "matching": "analysis.kinds.design.matching",
    "strength": "analysis.kinds.design.strength",
    "design": "analysis.kinds.design.search",
    "error": "analysis.kinds.accuracy.error",
    "tolerance": "analysis.kinds.accuracy.tolerance",
    "pairing": "analysis.kinds.accuracy.pairing",
}
# These need a file, so they have a page and a command of their own, and no example in `fixtures/jobs/`.
WITH_UPLOADS = {"robot": "analysis.kinds.robot"}
# The pages start these for their own work. A user cannot submit them.
INTERNAL = {"log": "analysis.kinds.log"}


def kind_names(with_uploads: bool = False) -> list[str]:
    """Returns the names of the kinds that a user can submit."""
    offered = [name for name in _modules() if name not in INTERNAL]
    return [name for name in offered if with_uploads or name not in WITH_UPLOADS]


def get_kind(name: str) -> JobKind:
    """Imports and returns a kind. Raises `InputError` for an unknown name."""
    modules = _modules()
    if name not in modules:
        offered = kind_names(with_uploads=True)
        message = f"Unknown kind. The nearest valid name is '{nearest(name, offered)}'."
        raise InputError(message, "kind", candidates=offered)
    kind: JobKind = import_module(modules[name]).KIND
    return kind


def import_kinds() -> None:
    """Imports every kind ahead of its first use. A kind that cannot be imported fails then, with its own jobs only."""
    for name in _modules():
        with suppress(Exception):
            get_kind(name)


def _modules() -> dict[str, str]:
    return MODULES | WITH_UPLOADS | INTERNAL | settings.EXTRA_JOB_KINDS
