"""`rvselect --help`, and the form of each command's own help."""

import textwrap
from typing import Any

from django.core.management import ManagementUtility, get_commands, load_command_class
from django.core.management.base import BaseCommand, CommandParser, DjangoHelpFormatter

OWN_APPS = ("analysis", "catalog", "rvselect")
FIRST_COMMANDS = ("serve", "select", "robot")
ACCOUNT_COMMANDS = {"createsuperuser": "Create an administrator", "changepassword": "Set a user's password"}
# They still work, but would bury a command's own options.
DJANGO_OPTIONS = (
    "--version",
    "--verbosity",
    "--settings",
    "--pythonpath",
    "--traceback",
    "--no-color",
    "--force-color",
)
CLOSING = """
Example:
  rvselect select --example indexing > duty.json
  rvselect select duty.json

`rvselect COMMAND --help` explains a command's options.
`rvselect help --commands` lists every command, Django's included.
`rvselect --version` shows the version."""


def overview() -> str:
    """Returns the text of `rvselect --help`."""
    apps = get_commands()
    own = sorted(name for name, app in apps.items() if app in OWN_APPS)
    lines = [
        "rvselect selects, designs and tolerances reducers for robot joints.",
        "",
        "usage: rvselect COMMAND [options]",
        "",
    ]
    for name in dict.fromkeys([*FIRST_COMMANDS, *own, *ACCOUNT_COMMANDS]):
        if name in apps:
            text = ACCOUNT_COMMANDS.get(name) or load_command_class(apps[name], name).help
            summary = " ".join(text.split()).partition(". ")[0].rstrip(".")
            lines += textwrap.wrap(f"  {name:17}{summary}.", 100, subsequent_indent=" " * 19)
    return "\n".join([*lines, CLOSING])


class HelpFormatter(DjangoHelpFormatter):
    def _fill_text(self, text: str, width: int, indent: str) -> str:
        """Keeps line breaks, and leaves an indented line whole: it is an example, to be copied."""
        lines = (line if line.startswith(" ") else textwrap.fill(line, width) for line in text.splitlines())
        return textwrap.indent("\n".join(lines), indent)


class Utility(ManagementUtility):
    """Django's command runner, with plainer help for the product's own commands."""

    def fetch_command(self, subcommand: str) -> BaseCommand:
        command = super().fetch_command(subcommand)
        create_parser = command.create_parser

        def create_plain_parser(*arguments: Any, **options: Any) -> CommandParser:
            parser = create_parser(*arguments, **options)
            parser.formatter_class = HelpFormatter
            parser._option_string_actions["--help"].help = "Show this help."
            return parser

        if get_commands()[subcommand] in OWN_APPS:
            command.suppressed_base_arguments = {*command.suppressed_base_arguments, *DJANGO_OPTIONS}
            command.create_parser = create_plain_parser  # type: ignore[method-assign]
        return command
