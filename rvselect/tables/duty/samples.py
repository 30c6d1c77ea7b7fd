"""Makes one series of time, speed and torque from an axis's samples."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rvselect.errors import InputError
from rvselect.mechanics.records import Finding, Level
from rvselect.mechanics.selection.duty import Cycle, reduce_cycle
from rvselect.tables.cells import Floats, quoted
from rvselect.tables.duty import doubts, mending
from rvselect.tables.duty.channels import SignalChannel, filled, gap_findings, has_coarse_clock, merged, spread
from rvselect.tables.duty.idle import find_work
from rvselect.tables.duty.position import speed_from
from rvselect.tables.duty.runs import around, chosen_runs, cut, split_runs
from rvselect.tables.duty.tracks import LARGEST, Track
from rvselect.tables.mapping import question
from rvselect.tables.report import OfferedCycle, TraceReport
from rvselect.tables.units import UNITS

SHORTEST_S = 1e-9


class Series(NamedTuple):
    """Speed in rpm and torque in N·m. `time` holds the samples' times from 0, or the segments' durations."""

    time: Floats
    speed: Floats
    torque: Floats


@dataclass
class Run:
    """The channels of one run, and the window of their clock that counts."""

    motion: SignalChannel
    others: list[SignalChannel]
    start: float = -math.inf
    end: float = math.inf

    @property
    def torque(self) -> SignalChannel:
        """The torque, where that is the only other channel."""
        return self.others[0]

    @property
    def span(self) -> tuple[float, float]:
        """The first and the last time of any channel."""
        channels = [self.motion, *self.others]
        return float(min(one.time[0] for one in channels)), float(max(one.time[-1] for one in channels))


class Samples:
    """Reads a converted track. `report` and `doubts` say what it found; the track's findings say what it did."""

    def __init__(self, track: Track) -> None:
        self.track = track
        self.plan = track.plan
        self.mapping = track.mapping
        self.report: TraceReport = {}
        self.doubts: list[Finding] = []
        self.from_position = "speed" not in track.numbers
        mending.drop_second_clock(track)

    def duty(self) -> Series:
        """Returns the series of the chosen runs and window."""
        motion = "position" if self.from_position else self._speed_or_position()
        if not self.from_position:
            mending.drop_empty_messages(self.track)
        runs = [self._evenly_timed(run) for run in self.runs(motion, ["torque"])]
        if self.from_position:
            runs = [self._mended(run) for run in runs]
        calm_runs = []
        spike_lines = []
        for run in runs:
            calm_run, lines = self._without_spikes(run)
            calm_runs.append(calm_run)
            spike_lines += lines

        drops_spikes = self.mapping.spikes == "drop"
        duty = self._joined(calm_runs if drops_spikes else runs, self.track.findings)
        if duty.time[-1] < SHORTEST_S:
            raise InputError("The samples cover less than a nanosecond. Check the time column and its unit.", "file")
        calm = duty
        if spike_lines and drops_spikes:
            self._doubt_spikes(spike_lines, self._joined(runs, []), calm)
        elif spike_lines:
            calm = self._joined(calm_runs, [])
            self._doubt_spikes(spike_lines, duty, calm)

        label = runs[0].torque.label
        start_s = self.mapping.start_s or 0
        self.doubts += doubts.stuck_torque(*calm, label, start_s) or doubts.clipped_torque(calm.torque, label)
        self._doubt_speed(calm_runs[0].motion, calm)
        self._doubt_idle(calm, start_s)
        return duty

    def runs(self, motion: str, others: Sequence[str]) -> list[Run]:
        """Returns the chosen runs of the channels with these roles, cut down to the window."""
        motions = self._runs_of(motion)
        beside = [self._runs_of(role) for role in others]
        if any(len(channels) != len(motions) for channels in beside):
            raise InputError("The clocks of the signals restart a different number of times. Send one run.", "file")
        chosen = chosen_runs(motions, self.mapping.run)
        if len(motions) > 1:
            self.report["run"] = "all" if len(chosen) > 1 else chosen[0] + 1
            self.report["runs"] = len(motions)
        runs = [Run(motions[index], [channels[index] for channels in beside]) for index in chosen]
        self.report["log_s"] = sum(run.span[1] - run.span[0] for run in runs)
        if self.mapping.start_s is None and self.mapping.end_s is None:
            return runs
        return self._in_window(runs)

    def _in_window(self, runs: list[Run]) -> list[Run]:
        """Returns what the window keeps of the runs. It counts through them, from the first sample."""
        start = self.mapping.start_s or 0
        end = self.mapping.end_s or math.inf
        passed = 0.0
        inside = []
        for run in runs:
            first, last = run.span
            low = first + start - passed
            high = first + end - passed
            if low < last and high > first:
                others = [around(channel, low, high) for channel in run.others]
                inside.append(Run(around(run.motion, low, high), others, low, high))
            passed += last - first
        if not inside:
            raise question("start_s", f"The log ends after {passed:.6g} s, before the window starts.", [])
        if math.inf > end > passed * (1 + 1e-3):
            self.track.note("window_past_end", "note", seconds=passed)
        self.report["window"] = {"start_s": start, "end_s": min(end, passed)}
        return inside

    def _runs_of(self, role: str) -> list[SignalChannel]:
        """Returns every run of one channel."""
        numbers = self.track.numbers
        clock = "torque_time" if role == "torque" and "torque_time" in numbers else "time"
        if clock not in numbers:
            numbers[clock] = np.arange(len(numbers[role]), dtype=np.float64) * (self.mapping.sample_interval_s or 0)
        label = self.track.label(role)
        clock_label = self.track.label(clock)
        if len(numbers[clock]) != len(numbers[role]):
            raise InputError(f"{quoted(label)} and {quoted(clock_label)} have different numbers of values.", "file")
        channel = filled(SignalChannel(label, numbers[clock], numbers[role], self.track.lines[role]), clock_label)
        return split_runs(channel, clock_label, self.mapping.run is not None)

    def _speed_or_position(self) -> str:
        """Returns the role that gives the motion. Many drivers leave the speed at zero, and fill in the position."""
        numbers = self.track.numbers
        check = self.plan.check
        speed = numbers["speed"]
        if not check or "check" not in numbers or np.fmax.reduce(speed) > 0 or np.fmin.reduce(speed) < 0:
            return "speed"
        swing = np.fmax.reduce(numbers["check"]) - np.fmin.reduce(numbers["check"])
        if not swing * (check.unit.size if check.unit else 1 / math.tau) > 0.5 / 360:
            return "speed"
        label = self.track.label("speed")
        if check.unit is None:
            message = f"{quoted(label)} is zero throughout, but {quoted(check.column.label)} moves. Give its unit."
            raise question("position_unit", message, UNITS["position"], column=check.column.label)
        self.track.note("speed_is_zero", "caution", speed=label, position=check.column.label)
        numbers["check"] = np.clip(numbers["check"] * check.unit.size, -1e12, 1e12)
        self.from_position = True
        return "check"

    def _evenly_timed(self, run: Run) -> Run:
        """Returns the run with the samples of a coarse clock spread out, and notes its gaps."""
        if has_coarse_clock(run.torque) or has_coarse_clock(run.motion):
            self.track.note("clock_spread", "caution")
            motion = run.motion if self.from_position else spread(run.motion)
            run = replace(run, motion=motion, others=[spread(run.torque)])
        self.track.findings += gap_findings(run.torque) or gap_findings(run.motion)
        return run

    def _mended(self, run: Run) -> Run:
        """Returns the run without its false positions. Its torques stay, so that no peak is lost."""
        lines = mending.false_lines(run.motion)
        if not len(lines):
            return run
        mending.note_false_positions(self.track, [run.motion.label], lines)
        if not mending.drops_false_positions(self.mapping):
            return run
        # A row with a false position and no torque is an empty message, whose zero would lower the mean.
        empty = np.intersect1d(lines, run.torque.lines[run.torque.values == 0])
        torque = mending.without_lines(run.torque, empty)
        return replace(run, motion=mending.without_lines(run.motion, lines), others=[torque])

    def _without_spikes(self, run: Run) -> tuple[Run, list[int]]:
        """Returns the run without its spikes, and their lines."""
        motion = run.motion
        torque = run.torque
        of_motion = doubts.position_spikes(motion) if self.from_position else doubts.spikes(motion.values)
        of_torque = doubts.spikes(torque.values)
        if not (len(of_motion) or len(of_torque)):
            return run, []
        is_aligned = np.array_equal(motion.time, torque.time)
        if is_aligned and not len(of_motion):
            speed = np.diff(motion.values, prepend=motion.values[0]) if self.from_position else motion.values
            if doubts.are_accelerations(of_torque, speed):
                return run, []
        lines = sorted({*motion.lines[of_motion].tolist(), *torque.lines[of_torque].tolist()})
        if is_aligned:  # a wild line is not to be trusted in any of its cells
            of_motion = np.union1d(of_motion, of_torque)
            of_torque = of_motion
        motion = motion.where(np.delete(np.arange(len(motion.time)), of_motion))
        torque = torque.where(np.delete(np.arange(len(torque.time)), of_torque))
        return replace(run, motion=motion, others=[torque]), lines

    def _joined(self, runs: list[Run], findings: list[Finding]) -> Series:
        """Returns the runs end to end, each cut to its window."""
        parts = []
        passed = 0.0
        for run in runs:
            speed = _checked_speed_from(run.motion, findings) if self.from_position else run.motion
            time, *signals = merged(speed, run.torque, findings)
            time, *signals = cut(time, signals, run.start, run.end)
            if time[0] != passed:
                time = time - time[0] + passed
            parts.append(Series(time, *signals))
            passed = float(time[-1])
        if len(parts) == 1:
            return parts[0]
        return Series(*(np.concatenate(pieces) for pieces in zip(*parts, strict=True)))

    def _doubt_spikes(self, lines: list[int], with_spikes: Series, without_spikes: Series) -> None:
        try:
            wild = reduce_cycle(Cycle.from_samples(*with_spikes))
            calm = reduce_cycle(Cycle.from_samples(*without_spikes))
        except InputError:
            return  # an axis that never moves is told so
        self.report["spike_lines"] = lines[: mending.MOST_LISTED]
        values = mending.line_values(self.track, lines)
        for name, duty in (("wild", wild), ("calm", calm)):
            values[name] = [duty.mean_torque_nm, duty.peak_torque_nm, duty.peak_speed_rpm]
        if self.mapping.spikes == "drop":
            self.doubts.append(Finding("spikes_dropped", "caution", values))
        else:
            matters = abs(wild.mean_torque_nm - calm.mean_torque_nm) > 0.1 * calm.mean_torque_nm
            self.doubts.append(Finding("spikes", "danger" if matters else "caution", values))

    def _doubt_speed(self, speed: SignalChannel, duty: Series) -> None:
        """Adds a finding if the position beside the speed travels by another amount."""
        check = self.plan.check
        if self.from_position or not check or "check" not in self.track.numbers:
            return
        try:
            position = next(run for run in self._runs_of("check") if run.lines[-1] >= speed.lines[1])
        except (InputError, StopIteration):
            return
        with np.errstate(all="ignore"):
            ratio = doubts.travel_ratio(speed, position, check.unit)
        if ratio is None or not math.isfinite(ratio):
            return
        names = {"speed": speed.label, "position": position.label}
        speed_unit = self.plan.units["speed"]
        if check.unit and not 0.8 < ratio < 1.25:
            values = names | {"rpm": _mean_speed(duty.time, duty.speed), "ratio": ratio}
            self.doubts.append(Finding("speed_against_position", "danger", values))
            self.report["checked_position"] = self.plan.reference(check.column)
            self.report["position_to_speed"] = ratio
        elif not check.unit and doubts.is_unit_slip(ratio, speed_unit):
            self.doubts.append(Finding("speed_unit_doubtful", "danger", names | {"unit": speed_unit.name}))

    def _doubt_idle(self, duty: Series, start_s: float) -> None:
        """Adds a finding, and offers a window, if the log is idle for a good part of its time."""
        work = find_work(duty.time, duty.speed)
        if work is None:
            return
        cycle: OfferedCycle = {
            "start_s": round(start_s + work.start_s, 6),
            "end_s": round(start_s + work.end_s, 6),
            "period_s": work.period_s,
            "count": work.count,
            "idle_share": work.idle_share,
        }
        self.report["cycle"] = cycle
        speeds = {
            "whole_rpm": _mean_speed(duty.time, duty.speed),
            "work_rpm": _mean_speed(*cut(duty.time, [np.abs(duty.speed)], work.start_s, work.end_s)),
        }
        level: Level = "danger" if work.idle_share >= 0.5 else "caution"
        self.doubts.append(Finding("mostly_idle", level, {**cycle, **speeds}))


def _checked_speed_from(position: SignalChannel, findings: list[Finding]) -> SignalChannel:
    """Returns the speed from a position, and refuses one that no drive reaches."""
    with np.errstate(over="ignore", invalid="ignore"):
        speed = speed_from(position, findings)
    too_fast = ~(np.abs(speed.values) <= LARGEST["speed"])
    if too_fast.any():
        line = int(speed.lines[too_fast.argmax()])
        message = f"Line {line}: {quoted(speed.label)} changes faster than any drive turns."
        raise InputError(message, "file", line=line, column=speed.label)
    return speed


def _mean_speed(time: Floats, speed: Floats) -> float:
    return float(np.trapezoid(np.abs(speed), time) / np.ptp(time))
