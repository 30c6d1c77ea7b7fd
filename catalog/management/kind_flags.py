"""The flags by which the commands are told a kind of entry."""

from argparse import ArgumentParser
from collections.abc import Mapping

from catalog.models import Entry, Reducer, kinds


def add_kind_flags(parser: ArgumentParser) -> None:
    """Adds a flag such as --motors for each kind but reducers, which are the default. See `chosen_kind`."""
    group = parser.add_mutually_exclusive_group()
    for kind in kinds():
        if kind is not Reducer:
            plural = kind._meta.verbose_name_plural
            group.add_argument(f"--{kind.slug()}s", action="store_true", help=f"Take {plural}, not reducers.")


def chosen_kind(options: Mapping[str, object]) -> type[Entry]:
    """Returns the kind whose flag is set."""
    return next((kind for kind in kinds() if options.get(f"{kind.slug()}s")), Reducer)
