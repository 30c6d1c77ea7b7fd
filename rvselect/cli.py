"""The `rvselect` command: Django's management commands, with the product's own in front."""

import io
import os
import sys

from rvselect import __version__
from rvselect.errors import InputError


def main() -> None:
    """Runs the command that the arguments name, and turns bad input and outages into one line."""
    arguments = sys.argv[1:]
    _make_output_safe()
    if arguments in (["--version"], ["version"]):
        print(f"rvselect {__version__}")
        return
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rvselect.settings")
    # The matrices here are small, and starting a thread for each core would only slow every command's start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from django.core.exceptions import ImproperlyConfigured
    from django.db import Error

    from rvselect.database import describe_outage, is_outage

    try:
        _run(arguments)
        sys.stdout.flush()
    except (ImproperlyConfigured, InputError) as error:
        sys.exit(f"rvselect: {error}")
    except KeyboardInterrupt:
        sys.exit(130)
    except BrokenPipeError:
        # The reader, such as `head`, has left. Python's last flush must not fail as well.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(141)
    except (Error, OSError) as error:
        if not is_outage(error):
            raise
        sys.exit(f"rvselect: {describe_outage(error)}")


def _run(arguments: list[str]) -> None:
    """Sets Django up, and runs the command that the arguments name."""
    import django

    from rvselect.database import prepare_database
    from rvselect.management.help import ACCOUNT_COMMANDS, Utility, overview

    django.setup()
    if arguments in ([], ["help"], ["--help"], ["-h"]):
        print(overview())
        return
    if arguments[0] in ACCOUNT_COMMANDS:
        prepare_database()
    Utility(["rvselect", *arguments]).execute()


def _make_output_safe() -> None:
    """Makes standard output and error able to print any character.

    Windows writes redirected output in a legacy code page with no Greek letters, so that becomes UTF-8. A terminal's
    encoding, or one that the user chose, is kept, and what it lacks is replaced.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            keep = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if keep else "utf-8", errors="replace")
