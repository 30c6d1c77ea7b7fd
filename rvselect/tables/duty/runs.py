"""Chooses the part of a log that counts: one of two clocks, one of its runs or all, and a window of time."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rvselect.errors import InputError
from rvselect.tables.cells import Floats, quoted
from rvselect.tables.duty.channels import PAUSE_STEPS, SignalChannel, usual_step
from rvselect.tables.mapping import question
from rvselect.tables.meaning.layout import FEW_ROWS

MOST_RUNS = 100
_SHORTEST_RUN = 4


def second_clock(time: Floats) -> tuple[NDArray[np.bool_], float] | None:
    """Returns which rows are stamped by the rarer of two clocks that take turns, and how far it is ahead in seconds.

    Such a time leaps away by far more than its usual step, and then back to where the first clock has got to.
    """
    if not (time[1:] < time[:-1]).any():
        return None
    timed = np.flatnonzero(~np.isnan(time))
    steps = np.diff(time[timed])
    offset = float(-steps[steps < 0].max())
    leaps = np.where(np.abs(steps) > offset / 2, np.sign(steps), 0)
    clocks = np.append(0, leaps.cumsum())
    if np.ptp(clocks) != 1 or np.count_nonzero(leaps) < 2:
        return None
    is_ahead = clocks == clocks.max()
    is_rarer = is_ahead if np.count_nonzero(is_ahead) < len(clocks) / 2 else ~is_ahead
    own_steps = np.diff(time[timed[~is_rarer]])
    if not offset > 10 * usual_step(own_steps):
        return None
    # One visit may be a mistyped line, or a second run that has a pause.
    if np.count_nonzero(leaps) == 2 and (np.count_nonzero(is_rarer) < 2 or np.abs(own_steps).max() > offset / 10):
        return None
    rows = np.zeros(len(time), bool)
    rows[timed[is_rarer]] = True
    return rows, offset if is_rarer is is_ahead else -offset


def split_runs(channel: SignalChannel, clock: str, at_pauses: bool) -> list[SignalChannel]:
    """Returns the channel's runs. One starts where the clock goes well back and runs on; any other is a fault."""
    time = channel.time
    starts = (np.flatnonzero(time[1:] < time[:-1]) + 1)[: MOST_RUNS + 1].tolist()
    edges = [0, *starts, len(time)]
    for before, start, end in zip(edges, edges[1:], edges[2:], strict=False):
        is_far_back = time[start] < time[max((before + start) // 2, start - 1 - PAUSE_STEPS)]
        runs_on = min(start - before, end - start) >= _SHORTEST_RUN and time[start + 1] < time[start - 1]
        if not (is_far_back and runs_on) or len(starts) >= MOST_RUNS:
            line = int(channel.lines[start])
            step = time[start - 1] - time[start]
            advice = "Send one recording, in order of time."
            if len(time) < FEW_ROWS:
                advice = 'Put the rows in order, or if these are durations, set `trace.layout` to "segments".'
            message = f"Line {line}: time runs backwards by {step:.6g} s in {quoted(clock)}. {advice}"
            raise InputError(message, "file", line=line, column=clock)
    if at_pauses and not starts:
        steps = np.diff(time)
        edges[1:-1] = (np.flatnonzero(steps > PAUSE_STEPS * usual_step(steps)) + 1)[: MOST_RUNS - 1].tolist()
    runs = [channel.where(slice(*edge)) for edge in pairwise(edges)] if len(edges) > 2 else [channel]
    if any(run.time[0] == run.time[-1] for run in runs):
        advice = "If it is no clock, name another column as `trace.time`, or give `trace.sample_interval_s`."
        raise InputError(f"The time in {quoted(clock)} never advances. {advice}", "file", column=clock)
    return runs


def chosen_runs(runs: list[SignalChannel], wanted: str | int | None) -> list[int]:
    """Returns the indexes of the runs that count, or asks which do."""
    numbers = [str(number) for number in range(1, len(runs) + 1)]
    if str(wanted).lower() == "all" or (wanted is None and len(runs) == 1):
        return list(range(len(runs)))
    if str(wanted) in numbers:
        return [numbers.index(str(wanted))]
    if len(runs) == 1:
        raise question("run", "The file holds one run. Leave the run out.", numbers)
    line = int(runs[1].lines[0])
    if wanted is None:
        cause = f"Line {line}: time runs backwards, so the"
    else:
        cause = f"There is no run {quoted(str(wanted))}. The"
    lengths = ", ".join(f"{run.time[-1] - run.time[0]:.4g}" for run in runs[:12])
    if len(runs) > 12:
        lengths += ", …"
    message = f'{cause} file holds {len(runs)} runs, of {lengths} s. Give one by its number from 1, or "all".'
    raise question("run", message, [*numbers, "all"], line=line)


def around(channel: SignalChannel, start: float, end: float) -> SignalChannel:
    """Returns the samples of a window, and the one on each side of it."""
    first = min(max(int(channel.time.searchsorted(start, "right")) - 1, 0), len(channel.time) - 2)
    last = max(int(channel.time.searchsorted(end, "left")), first + 1)
    return channel if first == 0 and last >= len(channel.time) - 1 else channel.where(slice(first, last + 1))


def cut(time: Floats, signals: list[Floats], start: float, end: float) -> list[Floats]:
    """Returns time and signals from `start` to `end`, with a sample at each end."""
    if start <= time[0] and end >= time[-1]:
        return [time, *signals]
    start = max(start, time[0])
    end = min(end, time[-1])
    first = int(time.searchsorted(start, "right"))
    last = int(time.searchsorted(end, "left"))

    def at(moment: float, after: int, signal: Floats) -> list[float]:
        pair = slice(max(after - 1, 0), after + 1)
        return [float(np.interp(moment, time[pair], signal[pair]))]

    return [np.concatenate([at(start, first, one), one[first:last], at(end, last, one)]) for one in (time, *signals)]
