"""A result laid out for reading. The page, the PDF, the workbook and the terminal all render this one record.

Every string is plain text, never markup. Numbers stay numbers until a renderer rounds them.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Cell = str | int | float | bool | None
Tone = Literal["pass", "doubtful", "incomplete", "fail", "warning", "info"]
"""`doubtful` is a pass that comes with a danger. `incomplete` is neither a pass nor a fail: a check is unknown."""

# Colours for plots. Status is always also told by a word or a shape.
INK = "#1c2733"
MUTED = "#5b6876"
GRID = "#dde3e9"
BLUE = "#1f5f99"
ORANGE = "#b8620a"
GREEN = "#1d7a4a"
RED = "#b3261e"
PURPLE = "#6b4c9a"


@dataclass(frozen=True)
class Note:
    """A paragraph; with a tone, a marked notice."""

    text: str
    tone: Tone | None = None

    @property
    def look(self) -> str | None:
        """The tone whose colour and sign it is shown in."""
        return "warning" if self.tone in ("doubtful", "incomplete") else self.tone


@dataclass(frozen=True)
class Fact:
    """One value with its label and unit. `digits` are significant digits."""

    label: str
    value: Cell
    unit: str = ""
    note: str = ""
    digits: int = 4


@dataclass(frozen=True)
class Facts:
    """Labelled values, such as the inputs."""

    items: Sequence[Fact]
    caption: str = ""


@dataclass(frozen=True)
class Column:
    """A table's column. With `status`, the cells are verdicts or check statuses, and get a mark beside the word."""

    label: str
    unit: str = ""
    digits: int = 4
    status: bool = False
    figures: bool = False
    """The cells are numbers already written out, and align as numbers do."""
    pads: bool = True
    """Numbers get trailing zeros, so that their points line up. Ratios and mixed quantities read better without."""


@dataclass(frozen=True)
class Table:
    """Rows under headed columns.

    The workbook holds every row. The PDF and the terminal stop after `print_rows`, and say so.
    `links` gives each row an address to open, or none. Only the page uses them.
    """

    caption: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Cell]]
    print_rows: int = 40
    links: Sequence[str] = ()
    footnote: str = ""


@dataclass(frozen=True)
class Checks:
    """Check records in their JSON form (`mechanics.records.Check`), shown with utilisation and formula."""

    checks: Sequence[Mapping[str, Any]]
    caption: str = ""


@dataclass(frozen=True)
class Plot:
    """A picture, which is drawn only when it is shown.

    `draw` gets an empty, styled figure with constrained layout. Sizes are in inches; 6.8 fills a PDF's width.
    A page that shows one plot by itself finds it by its `key`.
    """

    caption: str
    draw: Callable[["Figure"], None]
    width: float = 6.8
    height: float = 3.2
    key: str = ""


@dataclass(frozen=True)
class Findings:
    """Findings in their JSON form (`wording.findings.Notice`). They are shown by level, gravest first."""

    items: Sequence[Mapping[str, Any]]


Block = Note | Facts | Table | Checks | Plot | Findings


def finding_blocks(findings: Sequence[Mapping[str, Any]]) -> list[Block]:
    """Returns one block of the findings, or no block if there are none."""
    return [Findings(findings)] if findings else []


def findings_in(blocks: Iterable[Block]) -> list[Mapping[str, Any]]:
    """Returns the findings that some blocks show, in their order."""
    return [finding for block in blocks if isinstance(block, Findings) for finding in block.items]


def verdict_note(text: str, tone: Tone, findings: Iterable[Mapping[str, Any]]) -> Note:
    """Returns a result's headline. A pass that comes with a danger is marked as doubtful."""
    if tone == "pass" and any(finding["level"] == "danger" for finding in findings):
        return Note(text, "doubtful")
    return Note(text, tone)


@dataclass(frozen=True)
class Section:
    """Blocks under a title.

    Code finds a section by its `key`, never by its title or place. A page shows `folded` sections closed, and opens
    one of them at a time.
    """

    title: str
    blocks: Sequence[Block]
    key: str = ""
    folded: bool = False


@dataclass(frozen=True)
class OrderLine:
    """What to buy for one axis. A figure that is not known, or not chosen yet, is None."""

    axis: str
    maker: str
    model: str
    ratio: float | None
    mass_kg: float | None
    motor: str = ""
    """Its maker and model. Empty if the request has no motor of the catalog."""
    motor_mass_kg: float | None = None
    brake: str = ""
    torque_limit_nm: float | None = None
    """At the motor's shaft, to set in the drive."""
    input_stage_ratio: float | None = None
    """Of a centre gear or a belt between the motor and the reducer."""


@dataclass(frozen=True)
class Document:
    """A whole result, laid out.

    `headline` is the answer in one sentence. It is never a plain pass if the document shows a danger anywhere.
    `sources` say where the data and the formulas come from. `order` is what the result says to buy, for a project's
    report to sum up.

    `cover` is what a reader needs in order to sign. A PDF and a workbook show it under the headline; a page and the
    terminal leave it out, since the sections follow at once. In a PDF, a plot of the cover that is at most 3 inches
    wide stands beside the block before it.
    """

    title: str
    headline: Note
    sections: Sequence[Section]
    sources: Sequence[str] = ()
    cover: Sequence[Block] = ()
    order: Sequence[OrderLine] = ()

    def __post_init__(self) -> None:
        if self.headline.tone == "pass":
            object.__setattr__(self, "headline", verdict_note(self.headline.text, "pass", findings_in(self.blocks)))

    @property
    def blocks(self) -> list[Block]:
        """Every block, in reading order."""
        return [*self.cover, *(block for section in self.sections for block in section.blocks)]

    def section(self, key: str) -> Section | None:
        """Returns the section that has this key."""
        return next((section for section in self.sections if section.key == key), None)
