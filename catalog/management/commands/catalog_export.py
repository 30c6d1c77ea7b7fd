from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand

from catalog.export import CONTENT_TYPES, export
from catalog.management.kind_flags import add_kind_flags, chosen_kind
from rvselect.database import prepare_database
from rvselect.errors import InputError


class Command(BaseCommand):
    help = "Write the catalog to a CSV or xlsx sheet."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="The file to write. Its name ends in .csv or .xlsx.")
        add_kind_flags(parser)
        parser.epilog = "Example:\n  rvselect catalog_export reducers.xlsx"

    def handle(self, *args: Any, file: Path, **options: Any) -> None:
        extension = file.suffix.lower().lstrip(".")
        if extension not in CONTENT_TYPES:
            raise InputError(f"The name of {file} must end in .csv or .xlsx.")
        prepare_database()
        kind = chosen_kind(options)
        rows = kind.rows_by_id().values()
        try:
            file.write_bytes(export(kind, rows, extension))
        except OSError as error:
            raise InputError(f"Cannot write {file}: {error.strerror}.") from None
        self.stdout.write(f"Wrote {len(rows)} {kind._meta.verbose_name_plural} to {file}.")
