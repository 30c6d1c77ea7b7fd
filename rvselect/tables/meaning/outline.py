"""The outline of a file: which axes it has, and whether its columns or its rows tell them apart."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import cell_text, listed, quoted
from rvselect.tables.columns import FileColumn
from rvselect.tables.formats.protocol import Recording
from rvselect.tables.mapping import TraceMapping
from rvselect.tables.meaning import axes, loads
from rvselect.tables.meaning.clocks import mark_matrix_clocks
from rvselect.tables.meaning.plan import SIGNALS, Plan
from rvselect.tables.names import role_of


class Outline:
    """A file's axes, as far as its top shows them.

    `axes` gives the axis of each column that has one. `names` are the axes with columns of their own, and `complete`
    those of them with a torque. `stated` holds the signals that the user names. Where the rows name their axes,
    `label` is the column that does so, or `slots` has one such column for each numbered group of columns.
    """

    def __init__(
        self, recording: Recording, mapping: TraceMapping, findings: Sequence[Finding], of_positions: bool = False
    ) -> None:
        self.recording = recording
        self.mapping = mapping
        self.findings = findings
        self.axes = axes.column_axes(recording.columns, of_positions)
        self.stated = self._stated_signals()
        self.names: list[str] = []
        self.complete: list[str] = []
        self._find_names(of_positions)
        if len(self.names) > axes.MOST_AXES:
            message = f"The file has over {axes.MOST_AXES} axes, the limit. If they are samples, give each a row."
            raise TooLargeError(message, "file", max_axes=axes.MOST_AXES)
        for column, name in self.axes.items():
            if len(self.names) > 1 and name.endswith("10"):
                column.unit = column.unit.removesuffix(" with 10")  # the tenth axis, and no factor
        self.slots = {name: label for name, label in axes.slot_labels(recording.columns).items() if name in self.names}
        self.label = None if self.slots else self._row_label()

    @classmethod
    def of_duty(cls, recording: Recording, mapping: TraceMapping) -> "Outline":
        """Returns the outline of a file of speeds and torques."""
        return cls(recording, mapping, mark_matrix_clocks(recording.columns, mapping))

    @property
    def by_rows(self) -> bool:
        """Whether the rows name their axes."""
        return bool(self.slots or self.label)

    def _stated_signals(self) -> dict[str, FileColumn]:
        """Returns the columns that the user names. One that is not found is asked about later, by the plan."""
        stated = {}
        for role in SIGNALS:
            if getattr(self.mapping, role) is not None:
                with suppress(InputError):
                    stated[role] = loads.stated_column(Plan(self.recording, self.mapping), role)
        return stated

    def _find_names(self, of_positions: bool) -> None:
        """Sets `names` and `complete`, unless what looks like axes may be further signals of a single one."""
        columns = self.recording.columns
        roles: dict[str, set[str | None]] = defaultdict(set)
        for column, name in self.axes.items():
            roles[name].add(column.role)
        torques = {"torque", "current"} if self.mapping.torque_constant_nm_per_a else {"torque"}
        motions = torques if self.mapping.constant_speed_rpm and not of_positions else {"speed", "position"}
        names = [name for name in roles if roles[name] & motions]
        complete = [name for name in names if roles[name] & torques]

        if not (of_positions or any(column.axis for column in columns)):
            if complete:
                names = [name for name in names if roles[name] != {"position"}]
            loose = [column for column in columns if column not in self.axes and not column.is_text]
            has_rival = len(complete) < 2 and any(column.role in ("speed", "torque") for column in loose)
            if has_rival or (len(names) < 2 and not complete):
                return
        self.names = names
        self.complete = complete

    def _row_label(self) -> FileColumn | None:
        """Returns the column that names each row's axis, if there is one."""
        if self.mapping.declines("axis_column"):
            return None
        if self.mapping.axis_column is not None:
            return loads.stated_column(Plan(self.recording, self.mapping), "axis_column")
        columns = [column for column in self.recording.columns if column not in self.stated.values()]
        has_durations = self.mapping.layout == "segments" or any(column.role == "duration" for column in columns)
        label = axes.row_label(columns, has_durations, len(self.names) > 1)
        if label is None:
            return None
        names_torque = any(role_of(cell_text(cell)) == "torque" for cell in label.cells)
        if names_torque and not any(column.role == "torque" for column in columns):
            message = f"The rows name their signals in {quoted(label.label)}. Give each signal a column, or a file."
            raise InputError(message, "file", column=label.label)
        return label

    def new_plan(self, axis: str | None, mapping: TraceMapping) -> Plan:
        """Returns a plan for one axis, with no column chosen yet."""
        label = self.slots.get(axis or "", self.label)
        return Plan(self.recording, mapping, mapping.layout, axis, self.axes, label, findings=list(self.findings))

    def axis_question(self) -> InputError:
        """Returns the question which of the axes with columns of their own is meant."""
        error = axes.axis_question(self.mapping.axis, self.names)
        speeds = [column.label for column in self.axes if column.role == "speed"]
        torques = [column.label for column in self.axes if column.role == "torque"]
        if speeds and torques and self.mapping.axis is None:
            error.message += f" Or name the speed, from {listed(speeds, 6)}, and the torque, from {listed(torques, 6)}."
            error.details["columns"] = {"speed": speeds[:200], "torque": torques[:200]}
        return error

    def row_name(self, plan: Plan, label: str) -> str:
        """Returns the name of the axis that a plan reads from the rows with this label."""
        return f"{label} {plan.axis}" if len(self.names) > 1 and not self.slots else label
