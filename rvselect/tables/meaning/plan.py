"""The plan for reading one axis: what has been settled about a file, and what is still to be asked."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding, Level
from rvselect.tables.cells import told_apart
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.protocol import ColumnUse, Recording
from rvselect.tables.mapping import TraceMapping, asked_field, question
from rvselect.tables.meaning.qualifiers import best_of
from rvselect.tables.names import folded
from rvselect.tables.units import Unit

EXTRAS = ("repeats", "radial", "axial", "moment")
"""What only segments may have."""
SIGNALS = ("speed", "position", "torque")
ROLES = ("time", "torque_time", "duration", "speed", "position", "peak_speed", "torque", *EXTRAS)


@dataclass(eq=False)
class Plan:
    """How to read one axis. It can be read once `questions` is empty.

    `axes` gives the axis of each column that has one, and `label` names the axis of each row. `fraction` holds the
    part of the time below a second. `check` is a position beside the speed, to compare it with.
    """

    recording: Recording
    mapping: TraceMapping
    layout: str | None = None
    axis: str | None = None
    axes: dict[FileColumn, str] = field(default_factory=dict)
    label: FileColumn | None = None
    fraction: ColumnUse | None = None
    check: ColumnUse | None = None
    columns: dict[str, FileColumn] = field(default_factory=dict)
    units: dict[str, Unit] = field(default_factory=dict)
    questions: list[InputError] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    doubts: list[Finding] = field(default_factory=list)
    """Findings on what was logged, where `findings` are on how it was read."""

    @property
    def uses(self) -> list[ColumnUse]:
        """The columns to read, and what each is read as."""
        uses = [ColumnUse(column, role, self.units[role]) for role, column in self.columns.items()]
        uses += [use for use in (self.fraction, self.check) if use]
        if self.label:
            uses.append(ColumnUse(self.label, "label"))
        return uses

    @property
    def motion(self) -> FileColumn | None:
        """The column of the speed, or else of the position."""
        return self.columns.get("speed") or self.columns.get("position")

    def free(self) -> list[FileColumn]:
        """Returns the columns that are not in use, and belong to no other axis."""
        taken = {*self.columns.values(), self.label, self.fraction and self.fraction.column}
        return [column for column in self._own_columns if column not in taken]

    @cached_property
    def _own_columns(self) -> list[FileColumn]:
        columns = self.recording.columns
        return [column for column in columns if self.axis is None or self.axes.get(column, self.axis) == self.axis]

    def note(self, code: str, level: Level, **values: object) -> None:
        """Adds a finding on how the file is read."""
        self.findings.append(Finding(code, level, values))

    def doubt(self, code: str, level: Level, **values: object) -> None:
        """Adds a finding on what was logged."""
        self.doubts.append(Finding(code, level, values))

    def reference(self, column: FileColumn, twins: Counter[str] | None = None) -> str | int:
        """Returns what a mapping calls the column: its heading if that is unique, or else its number."""
        twins = twins or Counter(folded(other.heading) for other in self.recording.columns)
        name = folded(column.heading)
        return column.heading if name and twins[name] == 1 and not column.heading.isdigit() else column.index + 1

    def attempt(self, step: Callable[..., None], *arguments: str) -> None:
        """Takes a step. A question that it raises is kept, so that all questions can be asked at once."""
        try:
            step(self, *arguments)
        except InputError as error:
            if not self.is_asked(asked_field(error)):
                self.questions.append(error)

    def is_asked(self, *names: str) -> bool:
        """Returns whether one of these fields of the mapping is asked for."""
        return any(asked_field(error) in names for error in self.questions)

    def ask_column(self, role: str, message: str, columns: list[FileColumn], advice: str = "") -> InputError:
        """Returns the question which of these columns has a role."""
        twins = Counter(folded(column.heading) for column in self.recording.columns)
        references = [self.reference(column, twins) for column in columns[:200]]
        headings = told_apart([column.heading for column in columns[:12]])
        shown = []
        for reference, column, heading in zip(references, columns, headings, strict=False):
            if isinstance(reference, str):
                shown.append(heading)
            else:
                shown.append(f"{reference} ({heading})" if column.heading else str(reference))
        more = f" and {len(columns) - len(shown)} more" if len(columns) > len(shown) else ""
        message = f"{message} Give its name or number, from: {', '.join(shown)}{more}.{advice}"
        return question(role, message, [str(name) for name in references])

    def candidates(self, *roles: str) -> list[FileColumn]:
        """Returns the free columns that may have one of these roles. The axis's own go first, and numbers."""
        found = [column for column in self.free() if column.role in roles]
        if self.axis:
            found = [column for column in found if self.axes.get(column) == self.axis] or found
        return [column for column in found if not column.is_text] or found

    def choose(self, role: str, candidates: list[FileColumn] | None = None, advice: str = "") -> None:
        """Gives the role to its only candidate, or to the measurement among set points. Asks in any other case."""
        if role in self.columns or self.is_asked(role):
            return
        candidates = self.candidates(role) if candidates is None else candidates
        best = best_of(candidates) if role in SIGNALS else None
        if best:
            others = [column.label for column in candidates if column is not best]
            self.doubt("measured_preferred", "note", column=best.label, others=others)
            candidates = [best]
        if len(candidates) > 1:
            raise self.ask_column(role, f"Several columns may be the {role.replace('_', ' ')}.", candidates)
        if not candidates:
            free = [column for column in self.free() if not column.is_text]
            free = [column for column in free if role == "time" or column.role != "time"]
            if not free:
                raise question(role, f"The file has no column left for the {role}. Add one.{advice}", [])
            raise self.ask_column(role, f"No column is named as the {role}.", free, advice)
        self.columns[role] = candidates[0]

    def indexes(self, *roles: str) -> set[int]:
        """Returns the indexes of the columns that have these roles."""
        return {self.columns[role].index for role in roles if role in self.columns}
