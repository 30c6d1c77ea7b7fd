"""What a selection for several axes returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from analysis.robots.records import (
    AxesAnswer,
    AxesOverview,
    AxesRequest,
    AxisAnswer,
    AxisPictures,
    DeflectionFigures,
    RobotAnswer,
    RobotAxisFigures,
    StoredAxes,
    StoredAxis,
)
from analysis.selection.records import AnswerData, CandidateData, headline_of, leading_candidate
from analysis.selection.service import Result
from rvselect import __version__
from rvselect.mechanics.records import Notice, to_data
from rvselect.mechanics.selection.answer import Headline
from rvselect.wording.findings import by_level
from rvselect.wording.robot import Tally, summary


def chosen_unit(answer: AnswerData, is_fixed: bool) -> CandidateData | None:
    """Returns the unit that an axis is taken to have: the recommended, the fixed, or one that is only incomplete."""
    unit = leading_candidate(answer)
    if unit is None and is_fixed:
        return next(iter(answer["candidates"]), None)
    return unit if unit and (is_fixed or unit["verdict"] != "fail") else None


@dataclass(frozen=True)
class AxisResult:
    """An ordinary selection, and what a robot's answer says of the axis besides."""

    name: str
    selection: Result
    more: RobotAxisFigures = field(default_factory=RobotAxisFigures)
    has_mass: bool = True

    @property
    def has_duty(self) -> bool:
        duty = self.selection.answer["duty"]
        return bool(duty["mean_speed_rpm"] and duty["peak_torque_nm"])

    @property
    def answer(self) -> AxisAnswer:
        return {"name": self.name, **self.selection.answer, **self.more}

    def stored(self, pictures: AxisPictures) -> StoredAxis:
        """Returns the answer with all that a stored selection has, and its pictures."""
        selection = self.selection
        return {
            **self.answer,
            **pictures,
            "request": selection.request,
            "ratings": selection.ratings,
            "curve": selection.curve,
        }


@dataclass(frozen=True)
class AxesResult:
    request: AxesRequest
    axes: Sequence[AxisResult]
    notices: Sequence[Notice]
    """Those that hold for the whole robot or log."""
    robot: RobotAnswer | None = None
    deflection: DeflectionFigures | None = None
    pictures: Callable[[], Sequence[AxisPictures]] | None = field(default=None, repr=False)
    """For each axis, what only the plots need."""

    @cached_property
    def answer(self) -> AxesAnswer:
        """The API's answer."""
        return {**self._overview, "axes": [axis.answer for axis in self.axes]}

    def stored(self) -> StoredAxes:
        """Returns the answer with all that a document needs, as plain data."""
        pictures = self.pictures() if self.pictures else [AxisPictures() for _ in self.axes]
        axes = [axis.stored(drawn) for axis, drawn in zip(self.axes, pictures, strict=True)]
        return {**self._overview, "request": self.request, "axes": axes}

    @cached_property
    def _overview(self) -> AxesOverview:
        tally = self._tally()
        findings = to_data(by_level(self.notices))
        return {
            "summary": summary(tally),
            "verdict": _verdict(tally),
            "version": __version__,
            "total_mass_kg": tally.mass_kg,
            "total_motor_mass_kg": self._motor_mass_kg(),
            "robot": self.robot,
            "deflection": self.deflection,
            "findings": findings,
            "warnings": [finding["message"] for finding in findings],
        }

    def _tally(self) -> Tally:
        """Sorts the axes by their outcome."""
        tally = Tally()
        masses = []
        for axis in self.axes:
            answer = axis.selection.answer
            if answer["recommended"]:
                tally.passing.append(axis.name)
                masses.append(axis.selection.catalog.row_of[answer["recommended"]].get("mass_kg"))
            elif not axis.has_mass:
                tally.without_mass.append(axis.name)
            elif not axis.has_duty:
                tally.without_duty.append(axis.name)
            elif headline_of(answer) == "incomplete":
                tally.incomplete[axis.name] = answer.get("leading") or ""
            else:
                tally.failing.append(axis.name)
            if any(finding["level"] == "danger" for finding in answer["findings"]):
                tally.has_danger = True
        tally.has_danger |= any(notice.level == "danger" for notice in self.notices)
        tally.mass_kg = _total(masses)
        return tally

    def _motor_mass_kg(self) -> float | None:
        """Returns the mass of the recommended units' motors, or None if one is typed or its mass is unknown."""
        answers = [axis.selection.answer for axis in self.axes if axis.selection.answer["recommended"]]
        drives = [unit["drive"] for unit in map(leading_candidate, answers) if unit]
        return _total([drive.get("motor_mass_kg") for drive in drives if drive])


def _total(masses: list[float | None]) -> float | None:
    known = [mass for mass in masses if mass is not None]
    return sum(known) if known and len(known) == len(masses) else None


def _verdict(tally: Tally) -> Headline:
    if tally.failing or not (tally.passing or tally.incomplete):
        return "fail"
    if len(tally.passing) < tally.count:
        return "incomplete"
    return "danger" if tally.has_danger else "pass"
