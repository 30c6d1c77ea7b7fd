from argparse import ArgumentParser
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.template.defaultfilters import pluralize

from analysis.serving.supervisor import Worker, supervise
from rvselect.database import prepare_database


class Command(BaseCommand):
    help = "Run more workers until stopped. They need only the server's database and broker."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.epilog = "Example:\n  rvselect worker --workers 2"
        parser.add_argument("--workers", type=int, default=1, help="Run this many jobs at once. The default is 1.")

    def handle(self, *args: Any, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("The number of workers must be 1 or more.")
        prepare_database()

        def announce() -> bool:
            self.stdout.write(f"Running {workers} worker{pluralize(workers)}. Press Ctrl-C to stop.")
            self.stdout.flush()
            return True

        supervise([Worker() for _ in range(workers)], announce)
        self.stdout.write("Stopped.")
