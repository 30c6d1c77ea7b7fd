"""Makes the plan for each axis, step by step, and gathers the questions that are left."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rvselect.errors import InputError, field_ref
from rvselect.tables.cells import cell_text
from rvselect.tables.mapping import asked_field
from rvselect.tables.meaning import axes, loads
from rvselect.tables.meaning.clocks import choose_layout, choose_time, join_fraction
from rvselect.tables.meaning.column_units import choose_unit, torque_gain
from rvselect.tables.meaning.outline import Outline
from rvselect.tables.meaning.plan import ROLES, SIGNALS, Plan
from rvselect.tables.meaning.segments import choose_segment_columns
from rvselect.tables.meaning.sliding import has_linear_units, sliding_error
from rvselect.tables.meaning.unit_sets import ask_units_at_once
from rvselect.tables.report import UnitSet

Overrides = Mapping[str, Mapping[str, Any]]
"""By an axis's name, the mapping's fields that hold for it alone."""
_NO_AXIS = (None,)


@dataclass
class Survey:
    """The plans to read. `names` are the file's axes as far as its top shows them.

    With `by_rows`, the rows name their axes, so that which is meant is settled once they have been read.
    """

    plans: list[Plan]
    names: list[str]
    by_rows: bool
    questions: list[InputError] = field(default_factory=list)
    unit_sets: list[UnitSet] = field(default_factory=list)

    @classmethod
    def of(cls, outline: Outline, plans: list[Plan]) -> "Survey":
        """Returns a survey of these plans that has no questions yet."""
        names = []
        for row in outline.recording.head:
            for plan in plans:
                if plan.label and row.at(plan.label.index) != "":
                    names.append(outline.row_name(plan, cell_text(row.at(plan.label.index))))
        if any(plan.label for plan in plans):
            return cls(plans, list(dict.fromkeys(names)), by_rows=True)
        return cls(plans, outline.names, by_rows=False)

    def ask(self, plan: Plan) -> None:
        """Makes a plan's questions those of the file."""
        self.unit_sets = ask_units_at_once(plan)
        self.questions += plan.questions

    def raise_questions(self) -> None:
        """Raises the first question, if there is one, and names the other fields that are needed."""
        if not self.questions:
            return
        first, *others = self.questions
        if not others:
            raise first
        also = [error.field for error in others]
        # The units are asked with the first question, so that one answer can settle all.
        units = [error.message for error in others if "unit_sets" in error.details]
        details = first.details | ({"unit_sets": self.unit_sets} if self.unit_sets else {})
        message = " ".join([first.message, *units, f"Also needed: {', '.join(map(field_ref, also))}."])
        raise InputError(message, first.field, **details, also=also)


def survey_one(outline: Outline) -> Survey:
    """Plans one duty: that of the axis that the user names, or that the named columns are of, or the only one."""
    mapping = outline.mapping
    axis_question = None
    if outline.by_rows and (mapping.axis is not None or not outline.stated):
        several = len(outline.names) > 1
        plans = [_complete(outline.new_plan(name, mapping), several) for name in outline.names or _NO_AXIS]
    else:
        try:
            axis = _meant_axis(outline)
        except InputError as error:
            axis_question = error
            axis = (outline.complete or outline.names)[0]
        plans = [_plan_of_one(outline, axis, is_settled=axis_question is None)]
    survey = Survey.of(outline, plans)
    if survey.by_rows and mapping.axis is None and len(survey.names) > 1:
        axis_question = axes.axis_question(None, survey.names, outline.label)

    plan = next((plan for plan in plans if plan.axis in outline.complete and plan.questions), plans[0])
    plan.attempt(_ask_gain)
    if axis_question:
        # Which column it is depends on the axis, but the units do not.
        plan.questions = [axis_question, *(error for error in plan.questions if asked_field(error) not in SIGNALS)]
    survey.ask(plan)
    return survey


def _meant_axis(outline: Outline) -> str | None:
    """Returns the axis whose columns are read, or None if any column may be. Raises the question if that is open."""
    wanted = outline.mapping.axis
    if wanted is not None and outline.names:
        axis = axes.find_axis(wanted, outline.names)
        if axis is None:
            raise outline.axis_question()
        return axis
    if len(outline.stated) > 1:
        return None
    for column in outline.stated.values():
        if outline.axes.get(column) in outline.names:
            return outline.axes[column]
    if len(outline.complete) == 1 and not outline.stated:
        return outline.complete[0]
    if len(outline.names) > 1:
        raise outline.axis_question()
    return None


def _plan_of_one(outline: Outline, axis: str | None, is_settled: bool) -> Plan:
    """Returns the plan for the one axis that is read from its own columns."""
    plan = outline.new_plan(axis, outline.mapping)
    torque = outline.stated.get("torque")
    if plan.label is None and torque is not None:
        plan.label = outline.slots.get(outline.axes.get(torque, ""))
    _complete(plan, is_one_of_several=False)
    if is_settled and outline.mapping.axis is None and not outline.stated and len(outline.names) > 1:
        plan.note("only_complete_axis", "note", axis=axis, others=[name for name in outline.names if name != axis])
    return plan


def survey_all(outline: Outline, overrides: Overrides) -> Survey:
    """Plans every axis. One that lacks a torque or slides keeps its questions, and does not hold up the others."""
    plans = []
    turning = []
    for name in outline.names or _NO_AXIS:
        own = {} if name is None or outline.by_rows else override_for(name, outline.names, overrides)
        plan = outline.new_plan(name, replace(outline.mapping, **own))
        names_own_columns = not own.keys().isdisjoint(SIGNALS)
        plans.append(_complete(plan, len(outline.names) > 1 and not names_own_columns))
        if name and plan.mapping.joint_kind != "turns" and has_linear_units(plan):
            plan.questions = [sliding_error()]
        else:
            turning.append(plan)
    survey = Survey.of(outline, plans)
    needed = [plan for plan in turning if plan.axis in outline.complete] or turning or plans
    open_plan = next((plan for plan in needed if plan.questions), None)
    if open_plan:
        if len(plans) > 1 and open_plan.is_asked(*SIGNALS):
            open_plan.questions[0].message += " The column of one axis stands for its like in every other."
        survey.ask(open_plan)
    return survey


def override_for(name: str, names: list[str], overrides: Overrides) -> Mapping[str, Any]:
    """Returns the fields that hold for this axis alone."""
    return next((own for wanted, own in overrides.items() if axes.find_axis(wanted, names) == name), {})


def _complete(plan: Plan, is_one_of_several: bool) -> Plan:
    """Takes every step of a new plan, and returns it."""
    for role in ROLES:
        plan.attempt(loads.take_stated, role)
    loads.move_to_own_axis(plan, is_one_of_several)
    plan.attempt(loads.choose_motion)
    plan.attempt(loads.choose_torque)
    settle_time(plan)
    for role in ("speed", "torque"):
        plan.attempt(loads.require_evidence, role)
    for step in (loads.refuse_mixed_axes, choose_segment_columns, loads.refuse_shared_columns):
        plan.attempt(step)
    for role in ROLES:
        if role in plan.columns:
            plan.attempt(choose_unit, role)
    loads.choose_check(plan)
    loads.doubt_position_unit(plan)
    loads.doubt_columns(plan)
    return plan


def settle_time(plan: Plan) -> None:
    """Chooses the time column, the decimal mark and the layout."""
    for step in (choose_time, join_fraction, _choose_decimal, choose_layout):
        plan.attempt(step)


def _choose_decimal(plan: Plan) -> None:
    # A column that is still to be chosen may show the mark.
    plan.recording.find_decimal(list(plan.columns.values()), look_further=not plan.is_asked(*ROLES))


def _ask_gain(plan: Plan) -> None:
    if "torque" in plan.units:
        torque_gain(plan.columns["torque"], plan.units["torque"], plan.mapping)
