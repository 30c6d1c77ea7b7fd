"""What a job kind provides, and what the runner gives it in return."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import IO, Any, Generic, Protocol, TypeVar

from django.contrib.auth.models import User
from rest_framework.serializers import Serializer

from analysis.handover import LeftBehind
from analysis.reports.document import Document

Data = dict[str, Any]
"""A JSON object with no NaN or infinity."""
Resolved = TypeVar("Resolved", bound=Mapping[str, Any])
Result = TypeVar("Result", bound=Mapping[str, Any])


class Context(Protocol):
    """A running job's link to its row, or to the progress bar on the command line."""

    def progress(self, fraction: float, message: str = "") -> None:
        """Reports the share done. Cheap to call often; raises when the job is cancelled or past its deadline."""

    def map(self, chunks: Sequence[Data], start: float, end: float, message: str = "") -> list[Data]:
        """Applies the kind's `run_chunk` to each chunk, on as many workers as are free; results keep their order.

        Progress moves from `start` to `end` meanwhile. A job may call this several times.
        """


@dataclass(frozen=True)
class Submission:
    """Who asks, and the files that came with the request. `user` is None on the command line."""

    user: User | None = None
    file: Any = None
    """A sheet or a log: one open file, or a list of them for a log with a file for each signal."""
    urdf: IO[bytes] | None = None


@dataclass(frozen=True)
class Download:
    """A file made from a result, besides its reports."""

    label: str
    content_type: str
    render: Callable[[Any, Any], bytes]
    """Makes the file from the resolved input and the result."""
    exists: Callable[[Any], bool] = lambda result: True
    """Whether a result has this file. A search that found no design has no drawing."""


@dataclass(frozen=True)
class FollowUp:
    """A job that a result leads on to, with its input filled in."""

    label: str
    kind: str
    input: Data
    left_behind: tuple[LeftBehind, ...] = ()
    needs_more: bool = False
    """The user must add to the input, such as the parts that they measured, before it can run."""


@dataclass(frozen=True)
class JobKind(Generic[Resolved, Result]):
    """One kind of job. Its working example is `fixtures/jobs/<name>.json`.

    `resolve` runs at submission. It turns validated input into *resolved* input, which holds everything that the job
    needs (materials, a profile's duty, a sheet's rows), and raises `InputError` for what cannot be run. The other
    functions take that resolved input first and touch neither the database nor files.
    """

    name: str
    title: str
    summary: str
    serializer: type[Serializer]
    resolve: Callable[[Data, Submission], Resolved]
    run: Callable[[Resolved, Context], Result]
    document: Callable[[Resolved, Result], Document]
    run_chunk: Callable[[Resolved, Data], Data] | None = None
    file_help: str = ""
    """Describes the sheet that the kind accepts; empty if it takes none."""
    urdf_help: str = ""
    """Likewise for a URDF."""
    downloads: Mapping[str, Download] = field(default_factory=dict)
    """By file name, such as `disc.dxf`."""
    follow_ups: Callable[[Resolved, Result], Sequence[FollowUp]] = lambda resolved, result: ()
    alternative: Callable[[Resolved, Result, int], FollowUp | None] = lambda resolved, result, number: None
    """The job that opens a numbered row of the result, which its table links as `alternatives/<number>/`."""

    def downloads_of(self, result: Result) -> dict[str, Download]:
        """Returns the files that can be made from this result, by name."""
        return {name: download for name, download in self.downloads.items() if download.exists(result)}
