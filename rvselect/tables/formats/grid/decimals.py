"""Which decimal mark a duty file uses."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from rvselect.mechanics.records import Finding
from rvselect.tables.cells import Row, decimal_votes, is_ambiguous, is_comment, quoted
from rvselect.tables.mapping import CHOICES, question
from rvselect.tables.units import split_quantity

_ENOUGH_VOTES = 30


@dataclass
class Marks:
    """A file's decimal mark, or None while nothing depends on it. `others` has the columns with the other mark."""

    decimal: str | None
    between_commas: bool
    findings: list[Finding]
    others: dict[int, str] = field(default_factory=dict)

    def of(self, index: int) -> str:
        """Returns the mark of the column with this index."""
        return self.others.get(index) or self.decimal or "."

    def learn(self, rows: Iterable[Row], used: list[int]) -> None:
        """Sets the mark that the used columns show, or asks for it. Other columns may hold versions, such as 1.2."""
        if self.decimal:
            return
        votes, unclear = _votes(rows, used)
        shown = sum(votes.values(), Counter[str]())
        undecided = [place for index, place in unclear.items() if not votes[index]]
        if self.between_commas and not shown and all("." in cell for _, cell in undecided):
            self.decimal = "." if undecided else None
        elif undecided and len(shown) != 1:
            line, cell = min(undecided)
            message = f"{quoted(cell)} in line {line} may have a decimal mark or a thousands separator."
            raise question("decimal", f'{message} Give the decimal mark, "." or ",".', CHOICES["decimal"], line=line)
        elif shown:
            mark = shown.most_common(1)[0][0]
            self.decimal = mark
            self.others = {index: next(iter(own)) for index, own in votes.items() if own and mark not in own}
            self.findings += [
                Finding("read_as_thousands", "caution", {"cell": cell, "line": line, "mark": mark})
                for line, cell in undecided
                if mark not in cell
            ]


def _votes(rows: Iterable[Row], used: list[int]) -> tuple[dict[int, Counter[str]], dict[int, tuple[int, str]]]:
    """Returns, by column, how many cells show each mark, and the first that has two readings."""
    votes: dict[int, Counter[str]] = {index: Counter() for index in used}
    unclear: dict[int, tuple[int, str]] = {}
    for row in rows:
        if is_comment(row.cells):
            continue
        for index in votes:
            cell = row.at(index)
            if isinstance(cell, str) and ("." in cell or "," in cell) and votes[index].total() < _ENOUGH_VOTES:
                cell = (split_quantity(cell) or (cell,))[0]
                votes[index].update(decimal_votes([cell]))
                if index not in unclear and is_ambiguous(cell):
                    unclear[index] = row.line, cell
    return votes, unclear
