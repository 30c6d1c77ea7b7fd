"""The command that runs one job kind with no server. Each kind's module in `management/commands/` subclasses it."""

import json
import sys
from argparse import ArgumentParser
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError
from rest_framework.exceptions import ValidationError

from analysis.jobs.inputs import example_input
from analysis.jobs.kind import Data, JobKind, Submission
from analysis.jobs.local import run_now
from analysis.jobs.registry import get_kind
from analysis.reports.command import add_report_options, write_file, write_reports
from rvselect.api.errors import one_line
from rvselect.api.parsers import load_json
from rvselect.database import prepare_database
from rvselect.errors import InputError

BAR = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"


class JobCommand(BaseCommand):
    kind_name = ""
    requires_system_checks = []

    @property
    def kind(self) -> JobKind:
        return get_kind(self.kind_name)

    @property
    def help(self) -> str:  # type: ignore[override]
        return self.kind.summary

    def add_arguments(self, parser: ArgumentParser) -> None:
        name = self.kind_name
        parser.epilog = (
            f"Example:\n  rvselect {name} --example > {name}.json\n  rvselect {name} {name}.json --pdf {name}.pdf"
        )
        about = 'The input as JSON, alone or as {"kind": …, "input": …}. With -, it is read from standard input.'
        parser.add_argument("file", nargs="?", metavar="FILE", help=about)
        parser.add_argument("--json", action="store_true", help="Print the result as the API gives it.")
        parser.add_argument("--example", action="store_true", help="Print a working input to start from.")
        if self.kind.file_help:
            parser.add_argument("--sheet", help=self.kind.file_help.replace("%", "%%"))
        for file, download in self.kind.downloads.items():
            about = f"Write this file too: {download.label}."
            parser.add_argument(f"--{file.replace('.', '-')}", dest=file, metavar="FILE", help=about)
        add_report_options(parser)

    def handle(self, *args: Any, file: str | None, sheet: str | None = None, **options: Any) -> None:
        if options["example"]:
            if file or sheet:
                raise CommandError("--example prints an input and runs nothing. Give either it or a file.")
            self.stdout.write(json.dumps(example_input(self.kind), indent=2))
            return
        if not file and not sheet:
            name = self.kind_name
            raise CommandError(f"Give a JSON file. To get one to start from: rvselect {name} --example > {name}.json")
        try:
            with ExitStack() as files:
                data = self._read_input(file, files) if file else {}
                submission = Submission(file=files.enter_context(_open(sheet)) if sheet else None)
                prepare_database()
                resolved, result = self._run(data, submission, quiet=not options["verbosity"])
            write_reports(options, lambda: self.kind.document(resolved, result), self.kind.title)
            for name, download in self.kind.downloads.items():
                if options[name]:
                    write_file(options[name], download.render(resolved, result))
        except (InputError, ValidationError) as error:
            raise CommandError(one_line(error)) from None
        if options["json"]:
            self.stdout.write(json.dumps(result, indent=2))
        else:
            from analysis.reports import text

            self.stdout.write(text.render(self.kind.document(resolved, result)))

    def _read_input(self, path: str, files: ExitStack) -> Any:
        """Reads the job's input from a file or standard input, bare or inside `kind` and `input`."""
        limit = settings.MAX_BODY_MB * 2**20
        text = (sys.stdin.buffer if path == "-" else files.enter_context(_open(path))).read(limit + 1)
        if len(text) > limit:
            raise InputError(f"The input is larger than {settings.MAX_BODY_MB} MB.")
        if Path(path).suffix.lower() in (".csv", ".tsv", ".xlsx", ".xls", ".xlsb", ".ods"):
            advice = " Give a sheet with --sheet." if self.kind.file_help else ""
            raise InputError(f"FILE is the input as JSON.{advice}")
        data = load_json(text)
        if not (isinstance(data, dict) and "input" in data and data.keys() <= {"kind", "input"}):
            return data
        if (kind := data.get("kind", self.kind_name)) != self.kind_name:
            raise InputError(f"The file is for '{kind}', and this command runs '{self.kind_name}'.", "kind")
        return data["input"]

    def _run(self, data: Any, submission: Submission, quiet: bool) -> tuple[Data, Data]:
        """Runs the job with a progress bar, which appears only once the input has been accepted."""
        from tqdm import tqdm

        with ExitStack() as stack:
            bar = None

            def report(fraction: float, message: str) -> None:
                nonlocal bar
                if bar is None:
                    # A log file gets a line now and then, where a terminal gets a moving bar.
                    pause = 0.1 if sys.stderr.isatty() else 5
                    bar = stack.enter_context(
                        tqdm(desc=message, total=100, bar_format=BAR, mininterval=pause, miniters=0, disable=quiet)
                    )
                if message:
                    bar.set_description_str(message, refresh=False)
                bar.update(max(min(round(100 * fraction), 100) - bar.n, 0))

            outcome = run_now(self.kind, data, submission, report)
            report(1, "Done")
            return outcome


def _open(path: str) -> IO[bytes]:
    try:
        return open(path, "rb")
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
