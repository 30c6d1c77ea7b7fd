"""Finds entries by name. Python does the comparing, because databases differ in which letters they can fold."""

import re
import unicodedata

from catalog.models import Entry, Product


def search(kind: type[Entry], text: str, *, in_source: bool = False) -> list[int]:
    """Returns the ids of the entries whose maker, series, name or size hold every word of the text."""
    words = [(word.casefold(), _plain(word)) for word in text.split()]
    columns = [name for name in ("maker", "series", kind.NAME) if name in kind.COLUMNS]
    if in_source and "source" in kind.COLUMNS:
        columns.append("source")
    found = []
    for pk, row in kind.rows_by_id().items():
        names = [row[column] for column in columns]
        if issubclass(kind, Product):
            names.append(kind.size_name(row))
        written = " ".join(names).casefold()
        plain = " ".join(map(_plain, names))
        if all(bare in plain if bare else word in written for word, bare in words):
            found.append(pk)
    return found


def _plain(text: str) -> str:
    """Returns the letters and digits alone, without case or accents, so that "RV42N" is "rv-42n"."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())
