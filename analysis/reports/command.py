"""The options with which a command writes its result as a PDF and a workbook."""

from argparse import ArgumentParser
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from django.utils import timezone

from analysis.reports.document import Document
from analysis.reports.files import rendered
from analysis.reports.wording import Imprint
from rvselect import __version__
from rvselect.errors import InputError

NAMED = {
    "subject": "Give the report this title, such as the axis's name.",
    "project": "Name this project on page one.",
    "customer": "Name this customer on page one.",
    "author": "Name this author on page one.",
    "number": "Give the report this document number. The default is made from the date and the time.",
    "revision": "Give the report this revision. The default is 1.",
}


def add_report_options(parser: ArgumentParser) -> None:
    """Adds the options that ask for report files and fill in their first page."""
    group = parser.add_argument_group("reports")
    group.add_argument("--pdf", metavar="FILE", type=Path, help="Write the report to sign, as a PDF.")
    group.add_argument("--xlsx", metavar="FILE", type=Path, help="Write the report as an Excel workbook.")
    for name, about in NAMED.items():
        group.add_argument(f"--{name}", metavar="TEXT", default="", help=about)


def write_reports(options: Mapping[str, Any], document: Callable[[], Document], subject: str) -> None:
    """Writes the report files that the options ask for. `subject` stands in when the user gives none."""
    paths = {extension: options[extension] for extension in ("pdf", "xlsx") if options[extension]}
    if not paths:
        if unused := [name for name in NAMED if options[name]]:
            raise InputError(f"--{unused[0]} is printed in a report. Add --pdf or --xlsx.")
        return
    now = timezone.localtime()
    defaults = {"subject": subject, "number": f"RV-{now:%Y%m%d-%H%M%S}", "revision": "1"}
    named = {name: options[name] or defaults.get(name, "") for name in NAMED}
    imprint = Imprint(date=now, version=__version__, **named)
    laid_out = document()
    for extension, path in paths.items():
        write_file(path, rendered(laid_out, imprint, extension))


def write_file(path: Path | str, content: bytes) -> None:
    """Writes a file, or raises `InputError` with the reason."""
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None
