"""Takes out of a track what its logger got wrong, or leaves it in, as the user says. Either way there is a finding."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rvselect.mechanics.records import Level
from rvselect.tables.duty.channels import SignalChannel
from rvselect.tables.duty.jumps import false_positions, lost_sign
from rvselect.tables.duty.runs import second_clock
from rvselect.tables.duty.tracks import Track
from rvselect.tables.formats.protocol import Lines
from rvselect.tables.mapping import TraceMapping, way_out

MOST_LISTED = 100


def line_values(track: Track, lines: Lines | Sequence[int]) -> dict[str, object]:
    """Returns the values by which a finding names these lines: the first of them, their count, and what they are."""
    listed = [int(line) for line in lines[:MOST_LISTED]]
    return {"lines": listed, "count": len(lines), "place": track.plan.recording.place}


def restore_signs(track: Track) -> None:
    """Looks for a speed or torque that has lost its sign. That lowers the load, so it is mended only on request."""
    for role in ("speed", "torque"):
        found = lost_sign(track.numbers[role]) if role in track.numbers else None
        if found is None:
            continue
        values = line_values(track, track.lines[role][found.jumps]) | {
            "column": track.label(role),
            "wraps": found.wraps,
            "bit": found.bit,
            "least": float(np.fmin.reduce(found.signed)),
            "most": float(np.fmax.reduce(found.signed)),
        }
        if track.mapping.jumps == "mend":
            track.numbers[role] = found.signed
            track.note("sign_restored", "caution", **values)
            track.offer(way_out("Keep the jumps", jumps="keep"))
        else:
            track.note("sign_lost", "danger", **values)
            track.offer(way_out("Restore the sign", jumps="mend"))


def drop_second_clock(track: Track) -> None:
    """Leaves out the rows that a second clock has stamped, if the log has one."""
    time = track.numbers.get("time")
    if time is None or not _is_rectangular(track):
        return
    found = second_clock(time)
    if found is None:
        return
    strays, ahead_s = found
    torque = np.nan_to_num(np.abs(track.numbers.get("torque", np.zeros(len(time)))))
    hides_peak = bool(torque[strays].max() > 1.05 * torque[~strays].max())
    level: Level = "danger" if hides_peak or strays.mean() > 1 / 3 else "caution"
    values = line_values(track, track.lines["time"][strays])
    track.note("second_clock", level, **values, ahead_s=ahead_s, hides_peak=hides_peak)
    _drop_rows(track, strays)


def drop_empty_messages(track: Track) -> None:
    """Leaves out rows with zero speed and torque, if the position beside them shows that the whole row is false."""
    numbers = track.numbers
    unit = track.plan.check.unit if track.plan.check else None
    if unit is None or not numbers.keys() >= {"time", "check"} or not _is_rectangular(track):
        return
    is_empty = (numbers["check"] == 0) & (numbers["speed"] == 0) & (numbers["torque"] == 0)
    if not is_empty.any():
        return
    filled = np.flatnonzero(~np.isnan(numbers["check"]) & ~np.isnan(numbers["time"]))
    is_false = np.zeros(len(is_empty), bool)
    is_false[filled[false_positions(numbers["time"][filled], numbers["check"][filled] * unit.size)]] = True
    is_false &= is_empty
    if is_false.any():
        note_false_positions(track, [track.label("check")], track.lines["check"][is_false])
        if drops_false_positions(track.mapping):
            _drop_rows(track, is_false)


def _is_rectangular(track: Track) -> bool:
    """Returns whether all the track's columns have the same rows."""
    return len({len(numbers) for numbers in track.numbers.values()}) == 1


def _drop_rows(track: Track, dropped: NDArray[np.bool_]) -> None:
    track.skipped += int(dropped.sum())
    track.numbers = {role: numbers[~dropped] for role, numbers in track.numbers.items()}
    track.lines = {role: lines[~dropped] for role, lines in track.lines.items()}


def false_lines(position: SignalChannel, per_turn: float = 1) -> Lines:
    """Returns the lines in which a position is false. `per_turn` is its size that counts as one revolution."""
    return position.lines[false_positions(position.time, position.values / per_turn)]


def drops_false_positions(mapping: TraceMapping) -> bool:
    """Returns whether false positions are left out. No machine was there, so they are unless the user keeps them."""
    return mapping.jumps == "mend" or (mapping.jumps is None and mapping.spikes != "keep")


def note_false_positions(track: Track, labels: list[str], lines: Lines) -> None:
    """Adds the finding on false positions in these columns."""
    if drops_false_positions(track.mapping):
        track.note("false_positions_dropped", "caution", columns=labels, **line_values(track, lines))
        track.offer(way_out("Keep the jumps", jumps="keep"))
    else:
        track.note("false_positions", "danger", columns=labels, **line_values(track, lines))
        track.offer(way_out("Leave the false positions out", jumps="mend"))


def without_lines(channel: SignalChannel, lines: Lines) -> SignalChannel:
    """Returns the channel without the samples of these lines, unless too few would be left."""
    if not len(lines):
        return channel
    kept = ~np.isin(channel.lines, lines)
    return channel.where(kept) if np.count_nonzero(kept) > 1 else channel
