"""Which of the catalog's models a printed heading names, or what a new one would be called."""

import re
from collections import defaultdict

from catalog.imports.notation import units_of, without_footnotes
from catalog.models import Product, Row
from catalog.models.entry import name_key
from rvselect.tables.cells import Cell, cell_text

_Key = tuple[str, ...]
_LONGEST_NAME = 100
# Up to three words with a digit among them, and no word of prose.
_CODE = re.compile(r"(?=.*\d)(?!.*[a-z]{4})[A-Za-z\d][\w./+–-]*( [A-Z\d][\w./+–-]*){0,2}")
_BARE_SIZE = re.compile(r"\w{1,4}|\d+[A-Za-z]{0,3}")


class ModelIndex:
    """Finds models by their own or their size's name, whole ("CSG-20-50-2UH") or cut short ("CSG-20", "20", "25N").

    The editor's `maker` and `series` keep another maker's or series' sizes from being taken for the table's.
    """

    def __init__(self, kind: type[Product], maker: str = "", series: str = "") -> None:
        self.kind = kind
        self.series = series
        self._whole: dict[str, list[Row]] = defaultdict(list)
        self._named: dict[_Key, list[Row]] = defaultdict(list)
        self._short: dict[_Key, list[Row]] = defaultdict(list)
        for row in kind.rows_by_id().values():
            names = {row["model"], kind.size_name(row)}
            for name in names:
                self._whole[name_key(name)].append(row)
            if maker and _key(maker) != _key(row["maker"]):
                continue
            # Only whole parts are cut off: an RV-320 is not an RV-320E.
            split = [name.split("-") for name in names]
            starts = [parts[:end] for parts in split for end in range(min(2, len(parts)), len(parts) + 1)]
            for key in {_key(" ".join(parts)) for parts in starts} - {()}:
                self._named[key].append(row)
            if not series or _key(series) == _key(row["series"]):
                for key in {_key(" ".join(parts[1:])) for parts in starts} - {()}:
                    self._short[key].append(row)

    def whole(self, name: str) -> list[Row]:
        """Returns the model, or the models of the size, with exactly this name, whoever makes them."""
        found = self._whole.get(name_key(name), [])
        return [row for row in found if name_key(row["model"]) == name_key(name)] or found

    def named(self, cell: Cell) -> list[Row]:
        """Returns the models that a heading with its series' letters may mean."""
        found = self._named.get(_key(cell), [])
        same = [row for row in found if _key(row["model"]) == _key(cell)]
        return [row for row in same if row["model"] == cell] or same or found

    def find(self, heading: str, surroundings: list[str]) -> list[Row]:
        """Returns the models of one series, or none if neither the heading nor a text around it says which."""
        named = self.named(heading)
        found = named or self._short.get(_key(heading), [])
        if _is_one_series(found) and (named or not heading.isdecimal()):
            return found
        for text in (self.series, *surroundings):
            words = set(re.findall(r"\w+", text.casefold()))
            within = [row for row in found if set(re.findall(r"\w+", row["series"].casefold())) <= words]
            if _is_one_series(within):
                return within
        return []

    def name_for(self, heading: str, found: list[Row], ratio: str) -> str:
        """Returns the whole name of what a column is about, or "" for a bare size whose series is not known."""
        if ratio:
            found = [row for row in found if row["ratios"] == [float(ratio)]]
        if found:
            return str(found[0]["model"]) if len(found) == 1 else self.kind.size_name(found[0])
        name = f"{heading}-{ratio}" if ratio else heading
        if not _BARE_SIZE.fullmatch(heading) or _key(heading)[:1] == _key(self.series)[:1]:
            return name
        return f"{self.series}-{name}" if self.series else ""


def is_code(cell: Cell) -> bool:
    """Returns whether the cell could be a model's or a size's name."""
    text = without_footnotes(cell_text(cell)[:_LONGEST_NAME])
    return bool(_CODE.fullmatch(text)) and not units_of(text)


def _is_one_series(rows: list[Row]) -> bool:
    return len({(row["maker"], row["series"]) for row in rows}) == 1


def _key(cell: Cell) -> _Key:
    """Returns the runs of letters and of digits, so that spacing, dashes and letter case do not count."""
    text = cell_text(cell)
    return tuple(re.findall(r"\d+|[^\W\d_]+", without_footnotes(text).casefold())) if len(text) <= _LONGEST_NAME else ()
