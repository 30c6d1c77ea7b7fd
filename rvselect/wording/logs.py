"""The words for what is found while a duty file is read."""

from collections.abc import Iterable, Sequence

from rvselect.mechanics.notation import figure
from rvselect.mechanics.records import Finding
from rvselect.tables.cells import listed, quoted
from rvselect.wording import formats
from rvselect.wording.findings import Notice, Sentence, Sentences, worded

_MOST_SHOWN = 12
_CODE_PAGES = {"gb18030": "GBK (Chinese)", "cp932": "Shift-JIS (Japanese)"}

SENTENCES: Sentences = {
    **formats.SENTENCES,
    "encoding_assumed": lambda encoding: (
        f"The text was read as {_CODE_PAGES.get(encoding, encoding)}.",
        'If names look garbled, save the file as "CSV UTF-8".',
    ),
    "row_above_data": lambda line: f"Line {line}, above the data, was left out.",
    "last_line_cut": lambda line: f"Line {line}, the last, is cut short and was left out.",
    "row_without_numbers": lambda line, label: f"Line {line}, {quoted(label)}, has no numbers and was left out.",
    "comment_left_out": lambda line: f"Line {line} starts as a comment and was left out.",
    "summary_left_out": lambda line, label: f"Line {line}, {quoted(label)}, was left out as a summary.",
    "text_left_out": lambda line: f"The text from line {line} on was left out.",
    "total_left_out": lambda line: f"Line {line} holds the sums or means of the other rows, and was left out.",
    "total_counted": lambda line: (
        f"Line {line} lasts as long as all the rows above it, and was counted as a segment.",
        "If it is their total, delete it.",
    ),
    "read_as_thousands": lambda cell, line, mark: (
        f'{quoted(cell)} in line {line} was read as thousands, as other columns have the mark "{mark}".'
    ),
    "other_clock": lambda column, clock: f"{quoted(column)} was read against {quoted(clock)}, not the time beside it.",
    "repeats_unused": lambda column: (
        f"{quoted(column)} was not used. Each segment counts once.",
        'If it counts repeats, name it as such in `trace.repeats`; if not, give "none".',
    ),
    "repeats_counted": lambda column: f"Each segment counts as often as {quoted(column)} says.",
    "forces_unused": lambda columns: (
        f"The forces in {listed(columns)} were not used, so the bearing's checks do not include them.",
        "Give the largest as the external load.",
    ),
    "transposed": "The table has a row for each quantity, and was read across. Its columns count as lines.",
    "files_unused": lambda names: f"Nothing was read from {listed(names)}.",
    "signal_unused": lambda column, role: (
        f"{quoted(column)} and its like were not used, as their unit is not known.",
        f"To use them, give `trace.{role}_unit`.",
    ),
    "only_complete_axis": lambda axis, others: (
        f"Axis {quoted(axis)} was read, as the file has no torque for {listed(others)}."
    ),
    "mixed_axes": lambda motion, torque: (
        f"{quoted(motion)} and {quoted(torque)} seem to be of different axes. If so, the mean torque is wrong."
    ),
    "mixed_sides": lambda motor, output: (
        f"{quoted(motor)} seems to be from a gear's input, and {quoted(output)} from its output. If so, no ratio "
        "fits both.",
        "Give speed and torque of the same shaft.",
    ),
    "measured_preferred": lambda column, others: f"{quoted(column)} was read, and not {listed(others)}.",
    "torque_partial": lambda column: (
        f"{quoted(column)} may be only the torque of outside forces, without that of the arm's weight and inertia."
    ),
    "torque_parts": lambda column, others: (
        f"{quoted(column)} was read as the whole torque, with nothing added for {listed(others)}.",
        "If the gear carries their sum, give that as a column.",
    ),
    "column_of_other_axis": lambda column, axis: f"{quoted(column)} was used, but is not of axis {quoted(axis)}.",
    "column_doubtful": lambda column, role: (
        f"{quoted(column)} was read as the axis's {role}, but its name says that it is something else."
    ),
    "rows_take_turns": lambda count: (
        f"The rows take turns, as those of {count} axes do, and were read as one axis. If so, every figure is wrong.",
        "Choose one by its number, in `trace.axis`.",
    ),
    "rows_taken_in_turn": lambda count: f"The rows were read as those of {count} axes in turn.",
    "current_as_torque": lambda column, unit: (
        f"{quoted(column)} is a current, but was read as a torque in {unit}.",
        "Give `trace.torque_constant_nm_per_a` in place of the unit.",
    ),
    "speed_in_hertz": lambda column: (
        f"{quoted(column)} was read as turns of the shaft a second. An inverter's frequency is that times the "
        "motor's pole pairs."
    ),
    "torque_commanded": lambda column: (
        f"{quoted(column)} is a command, not a measurement. It may leave out friction and impacts."
    ),
    "effort_unconfirmed": lambda column: (
        f"{quoted(column)} was read as the joint's torque. Some drivers put a motor current or a command there, "
        "and a sliding joint has a force.",
        "For a current, give `trace.torque_constant_nm_per_a`.",
    ),
    "column_of_own_axis": lambda named, column: (
        f"{quoted(named)} is of another axis, so the same signal of this one was read: {quoted(column)}."
    ),
    "clock_in_matrix": lambda columns: (
        f"{listed(columns)} rises as a clock does, and was taken for the time. The axes are numbered from the next one."
    ),
    "speed_constant": lambda rpm, unused: (
        f"The speed was taken as a constant {figure(rpm)} rpm"
        + (f", in place of {listed(unused)}." if unused else ", with no standstill.")
    ),
    "may_slide": lambda axis, column: (
        f"By its name or its units, axis {quoted(axis)} may slide. If so, {quoted(column)} is a force in N and the "
        "motion is in metres, and no reducer should be chosen from them.",
        "Say whether it turns or slides in `trace.joint_kind`.",
    ),
    "axis_slides": "This axis slides, so its log holds a force and no torque. It has no selection.",
    "second_clock": lambda **values: _second_clock(**values),
    "sign_lost": lambda **values: (
        f"{_lost_sign(**values)} It was read as logged, which makes the load too high.",
        "To restore the sign, mend the jumps with `trace.jumps`.",
    ),
    "sign_restored": lambda **values: f"{_lost_sign(**values)} It was read with that sign.",
    "false_positions": lambda **values: (
        f"{_false_positions(**values)} These samples were kept, so the speeds and loads around them are wrong.",
        "To leave them out, mend the jumps with `trace.jumps`.",
    ),
    "false_positions_dropped": lambda **values: (
        f"{_false_positions(**values)} These samples were left out as glitches of the logger."
    ),
    "position_jumps": lambda axis, **lines: (
        f"The position of {quoted(axis)} jumps in {_lines(**lines)} and stays there, as a counter that is reset or "
        "a set point does. No joint moves so, and the loads there are wrong.",
        "Use the measured position, or leave that part out with `trace.start_s` and `trace.end_s`.",
    ),
    "position_commanded": lambda column: (
        f"The motion is that of {quoted(column)} and its like, which are commands. The robot may have moved otherwise."
    ),
    "log_by_order": lambda pairs: _by_order(pairs),
    "log_unused": lambda names: (
        f"The log's {listed(names)} matched no driven joint of the URDF, and went unused.",
        "If a joint is among them, list the log's name for each joint in `trace.joint_order`.",
    ),
    "window_past_end": lambda seconds: f"The window ends with the log, after {figure(seconds)} s.",
    "speed_is_zero": lambda speed, position: (
        f"{quoted(speed)} is zero or empty throughout while {quoted(position)} moves, so the position was used."
    ),
    "speed_against_position": lambda speed, position, rpm, ratio: (
        f"{quoted(speed)} and {quoted(position)} disagree: the mean speed is {figure(rpm)} rpm as logged, and "
        f"{figure(rpm * ratio)} rpm by the position. One has another unit, or is from the other side of a gear.",
        "To trust the position, name it in `trace.position`.",
    ),
    "speed_unit_doubtful": lambda speed, position, unit: (
        f"{quoted(speed)} in {unit} disagrees with the change of {quoted(position)}, and would agree in another unit.",
        "Check `trace.speed_unit`.",
    ),
    "spikes": lambda **values: (
        f"{_spikes(**values)} They were kept.",
        "If they are faults of the logger, drop them with `trace.spikes`.",
    ),
    "spikes_dropped": lambda **values: f"{_spikes(**values)} They were dropped, which is wrong if they were impacts.",
    "torque_stuck": lambda column, torque, start, end: (
        f"{quoted(column)} sticks at {figure(torque)} N·m from {figure(start)} s to {figure(end)} s, while the axis "
        "speeds up and slows down. If the signal froze, the true torque is not known."
    ),
    "torque_constant": lambda column, torque: (
        f"{quoted(column)} sticks at {figure(torque)} N·m throughout, while the axis speeds up and slows down. "
        "It may be a setting, or a frozen signal."
    ),
    "torque_clipped": lambda column, torque, share: (
        f"{quoted(column)} is flat at its peak of {figure(torque)} N·m in {100 * share:.0f} % of the samples. "
        "If that is the end of a sensor's range, the true torque is higher."
    ),
    "mostly_idle": lambda **values: _idle(**values),
    "ratio_below_one": lambda ratio: (
        f"A ratio of {ratio:g} makes the output faster than the motor. A gear that slows it as much has the "
        f"ratio {1 / ratio:.4g}.",
        "Give the motor's turns for one turn of the output as `trace.motor_ratio`.",
    ),
    "field_unused": lambda name, label: (f"{label} has no effect on this file.", f"Leave `trace.{name}` out."),
    "axis_still": lambda torque: (
        f"This axis has no motion in the log, so it has no selection. It holds up to {figure(torque)} N·m."
    ),
    "axis_unread": lambda reason: f"This axis has no selection. {reason}",
    "unit_overridden": lambda column, written, unit: (
        f"The file gives {quoted(column)} in {quoted(written)}; it was read as {unit}."
    ),
    "read_as_unix_time": lambda column: f"{quoted(column)} was read as Unix time, with one sample a second.",
    "read_as_clock": lambda column: (
        f"{quoted(column)} was read as a clock, with straight lines between the rows.",
        'If it holds durations, set the layout to "segments".',
    ),
    "read_as_durations": lambda column: f"{quoted(column)} was read as the duration of each segment.",
    "clock_spread": "Many samples share each time stamp, so they were spaced evenly up to the next one.",
    "gap_bridged": lambda **values: _gap(**values),
    "partly_recorded": lambda share: (
        f"Speed and torque were recorded together for {100 * share:.0f} % of the time. "
        "For the rest, the nearest value was held."
    ),
    "speed_from_position": lambda column: (
        f"Speed was derived from {quoted(column)}. Noise in the position raises the peak speed, and a peak "
        "between two samples is not seen."
    ),
    "position_unwrapped": lambda column: f"{quoted(column)} wraps around once a turn, and was unwrapped.",
    "position_smoothed": lambda column, samples: (
        f"{quoted(column)} changes in steps, about every {samples} samples. They were smoothed."
    ),
    "motor_inertia_included": (
        "The torque was logged at the motor, so it includes the torque that accelerates the motor's own inertia, "
        "which never reaches the reducer's output."
    ),
    "speed_unsigned": (
        "The speed never changes sign. If it was logged without one, driving and braking are mixed up, "
        "and the output torque is wrong."
    ),
    "motor_named": lambda column: _motor_side(f"the column '{column}' names a motor"),
    "motor_speed": lambda rpm: _motor_side(f"{figure(rpm)} rpm is more like a motor's speed"),
}


def notices(findings: Iterable[Finding]) -> list[Notice]:
    """Returns the findings in words, each once: one may come up in every run of a log."""
    return list(dict.fromkeys(worded(findings, SENTENCES)))


def _motor_side(sign: str) -> Sentence:
    return f"The file is read as the reducer's output, but {sign}.", "For motor-side data, give ratio and efficiency."


def _lines(lines: Sequence[int], count: int, place: str) -> str:
    """Returns the first few of `count` lines in words.

    >>> _lines([72], 1, "line"), _lines([5, 9], 40, "sample")
    ('line 72', 'samples 5, 9 and 38 more')
    """
    shown = lines[:_MOST_SHOWN]
    text = ", ".join(map(str, shown))
    if count > len(shown):
        text += f" and {count - len(shown)} more"
    return f"{place} {text}" if count == 1 else f"{place}s {text}"


def _spikes(lines: Sequence[int], count: int, place: str, wild: Sequence[float], calm: Sequence[float]) -> str:
    """Words the mean torque, peak torque and peak speed with the spikes (`wild`) and without them (`calm`)."""
    wild_mean, wild_peak, wild_speed = map(figure, wild)
    calm_mean, calm_peak, calm_speed = map(figure, calm)
    return (
        f"Isolated spikes lie far outside the rest, in {_lines(lines, count, place)}. As logged, the mean torque is "
        f"{wild_mean} N·m with them and {calm_mean} N·m without. The peaks are {wild_peak} N·m and {wild_speed} rpm "
        f"with them, and {calm_peak} N·m and {calm_speed} rpm without."
    )


def _lost_sign(
    column: str, wraps: bool, bit: int, least: float, most: float, lines: Sequence[int], count: int, place: str
) -> str:
    cause = f"its negative values wrapped at {2**bit}" if wraps else f"bit {bit} were its sign"
    return (
        f"{quoted(column)} jumps by about {2**bit} steps in {_lines(lines, count, place)}, as if {cause}. "
        f"With a sign it is smooth, and runs from {least:.6g} to {most:.6g} in the file's unit."
    )


def _false_positions(columns: Sequence[str], lines: Sequence[int], count: int, place: str) -> str:
    return (
        f"The position of {listed(columns)} leaps away and back in {_lines(lines, count, place)}, "
        "faster than any machine moves."
    )


def _second_clock(ahead_s: float, hides_peak: bool, lines: Sequence[int], count: int, place: str) -> str:
    peak = " They hold a higher torque than any of the others." if hides_peak else ""
    return (
        f"The log has two clocks, as if two programs wrote it. The {count} rows that are stamped about "
        f"{figure(abs(ahead_s), 3)} s {'later' if ahead_s > 0 else 'earlier'} than those around them were left out: "
        f"{_lines(lines, count, place)}.{peak}"
    )


def _by_order(pairs: Sequence[tuple[str, str]]) -> Sentence:
    shown = [f"{quoted(logged)} as {quoted(joint)}" for logged, joint in pairs[:_MOST_SHOWN]]
    if len(pairs) > _MOST_SHOWN:
        shown.append("and so on")
    return (
        f"The log's names are not the URDF's, so they are matched by order: {', '.join(shown)}.",
        "For another order, give `trace.joint_order`.",
    )


def _gap(seconds: float, line: int, share: float, others: int) -> Sentence:
    more = f" and in {others} more gaps" if others else ""
    return (
        f"There is no sample for {seconds:.4g} s before line {line}{more}, {100 * share:.0f} % of the cycle. "
        f"{'Each' if others else 'The'} gap was bridged by a straight line.",
        'If it lies between two runs, choose one in `trace.run`, or "all" to leave it out.',
    )


def _idle(
    start_s: float,
    end_s: float,
    period_s: float | None,
    count: int,
    idle_share: float,
    whole_rpm: float,
    work_rpm: float,
) -> Sentence:
    work = f"{count} cycles of {figure(period_s)} s run" if period_s else "The longest spell of work runs"
    return (
        f"{100 * idle_share:.0f} % of the log is idle, which flatters the life if the machine works without such "
        f"pauses. {work} from {figure(start_s)} s to {figure(end_s)} s, at a mean speed of {figure(work_rpm)} rpm "
        f"against {figure(whole_rpm)} rpm for the whole.",
        f"To size for that part alone, set `trace.start_s` to {start_s:.10g} and `trace.end_s` to {end_s:.10g}.",
    )
