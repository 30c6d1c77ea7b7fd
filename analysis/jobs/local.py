"""Runs a job in this process, with no row, broker or worker."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.jobs.inputs import as_stored, resolve_input
from analysis.jobs.kind import Data, JobKind, Submission
from analysis.jobs.registry import get_kind

NOBODY = Submission()


@dataclass(frozen=True)
class LocalContext:
    """Runs a job's chunks in this process. Data passes through JSON as on a worker, so both give one result."""

    kind: JobKind
    resolved: Data
    report: Callable[[float, str], None]

    def progress(self, fraction: float, message: str = "") -> None:
        self.report(fraction, message)

    def map(self, chunks: Sequence[Data], start: float, end: float, message: str = "") -> list[Data]:
        assert self.kind.run_chunk is not None
        results = []
        for done, chunk in enumerate(chunks):
            self.progress(start + (end - start) * done / len(chunks), message)
            results.append(as_stored(self.kind.run_chunk(self.resolved, as_stored(chunk))))
        self.progress(end, message)
        return results


def run_now(
    kind: str | JobKind,
    data: Any,
    submission: Submission = NOBODY,
    report: Callable[[float, str], None] = lambda fraction, message: None,
) -> tuple[Data, Data]:
    """Validates and runs a job, and returns its resolved input and its result. `report` is told the progress."""
    if isinstance(kind, str):
        kind = get_kind(kind)
    resolved = resolve_input(kind, data, submission)
    own = as_stored(resolved)
    return resolved, as_stored(kind.run(own, LocalContext(kind, as_stored(resolved), report)))
