import os
import secrets
from argparse import ArgumentParser
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from analysis.models import Installation
from analysis.serving import port as ports
from analysis.serving.supervisor import WebServer, Worker, supervise
from rvselect.database import prepare_database
from rvselect.errors import InputError

FAILED_STARTS = 3


class Command(BaseCommand):
    help = "Run the site and its jobs until stopped. The first start also makes the database and the user admin."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.epilog = "Example, for colleagues on a trusted network:\n  rvselect serve --host 0.0.0.0 --port 8123"
        parser.add_argument("--host", default="127.0.0.1", help="Listen on this address. The default is %(default)s.")
        parser.add_argument(
            "--port", type=int, default=8000, help="Listen on this port. The default is 8000, and 0 picks a free one."
        )
        parser.add_argument(
            "--workers",
            type=int,
            default=settings.WORKERS,
            help="Run this many jobs at once. The default is %(default)s. With 0, jobs wait for `rvselect worker`.",
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 0:
            raise CommandError("The number of workers must be 0 or more.")
        try:
            address, port = ports.free_address(host, port)
            prepare_database()
        except InputError as error:
            raise CommandError(error) from None
        os.environ["RVSELECT_BOUND_HOST"] = host
        web = WebServer(address, port)
        unsaid = [create_first_admin()]

        def announce() -> bool:
            if web.deaths >= FAILED_STARTS:
                raise CommandError("The web server cannot start; the lines above say why.")
            if not ports.answers(address, port):
                return False
            self.say(f"rvselect is running at {ports.browser_url(host, port)}\n{unsaid.pop()}")
            if not workers:
                self.say("Jobs will wait for `rvselect worker`.")
            self.say("Press Ctrl-C to stop.")
            return True

        try:
            supervise([web, *(Worker() for _ in range(workers))], announce)
        finally:
            if unsaid:  # A random password must not be lost to a start that was cut short.
                self.say(unsaid.pop())
        self.say("Stopped.")

    def say(self, text: str) -> None:
        self.stdout.write(text)
        self.stdout.flush()


def create_first_admin() -> str:
    """Creates `admin` on the first start, and never again. Returns how to sign in."""
    chosen = os.environ.get("RVSELECT_ADMIN_PASSWORD", "")
    Installation.get()
    with transaction.atomic():
        first = Installation.objects.filter(served=False).update(served=True)
        if first and not User.objects.filter(username="admin").exists():
            password = chosen or secrets.token_hex(10)
            User.objects.create_superuser("admin", password=password)
            if chosen:
                return "Sign in as admin, with the password in RVSELECT_ADMIN_PASSWORD."
            return f"Sign in as admin, with the password {password}\nNote it now: it is shown only this once."
    if User.objects.filter(username="admin", is_active=True).exists():
        return "Sign in as admin. To set a new password, run `rvselect changepassword admin`."
    return "Sign in with your account. To make an administrator, run `rvselect createsuperuser`."
