"""How much more one reducer can take: load, payload and speed."""

from collections.abc import Callable, Iterable
from dataclasses import astuple, replace
from functools import partial
from typing import IO, cast

from analysis.selection.loads import build_loads, build_mechanism, mechanism_request
from analysis.selection.records import HeadroomData, HeadroomRequestData
from analysis.selection.serializers import HeadroomSerializer, validate_request
from analysis.selection.service import blaming_duty, current_catalog
from rvselect.mechanics.records import Finding, Notice, to_data
from rvselect.mechanics.selection import Catalog, Filters, Mechanism, Request
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.filters import allowed_ratios, considered, number_of
from rvselect.mechanics.selection.headroom import (
    Limit,
    largest_mass,
    load_limit,
    smallest_factor,
    with_body_mass,
    with_motor_named,
    with_time_factor,
)
from rvselect.mechanics.selection.mechanism import simulate
from rvselect.wording.selection import findings
from rvselect.wording.selection.answer import write_answer
from rvselect.wording.selection.headroom import MassLimit, write_headroom

MOST_BODIES = 4
"""A mechanism's headroom names this many of its bodies, those with the most inertia."""

RequestAt = Callable[[float], Request]


def find_headroom(data: object, file: IO[bytes] | None = None) -> HeadroomData:
    """Finds the headroom for a selection request with a `model`.

    Raises `ValidationError` or `InputError` if it cannot be answered.
    """
    request = cast(HeadroomRequestData, validate_request(data, HeadroomSerializer))
    catalog = current_catalog()
    number_of(catalog, request["model"])  # an unknown model is refused before a file is read
    with blaming_duty(request, file):
        loads = build_loads(request, file)
        trials = _Trials(loads.request, catalog, request["model"], loads.notices)
        if "mechanism" not in request:
            return trials.write()
        return _of_mechanism(trials, request, build_mechanism(request["mechanism"]))


def headroom_answer(
    request: Request,
    catalog: Catalog,
    model: str,
    notices: Iterable[Notice] = (),
    *,
    payload_kg: float | None = None,
    with_payload: RequestAt | None = None,
    with_time: RequestAt | None = None,
) -> HeadroomData:
    """Finds the headroom of a robot's axis.

    `with_payload` gives the request at a payload in kg, and `with_time` at a factor on the time of its moves.
    """
    trials = _Trials(request, catalog, model, notices)
    time = trials.shortest_time(with_time) if with_time else None
    if with_payload is None:
        return trials.write(time)
    payload = MassLimit(payload_kg, trials.largest_mass(with_payload, payload_kg or 1.0))
    return trials.write(time, payload, [payload])


class _Trials:
    """One reducer under variations of a request. A motor that is searched for stays the one found for the request."""

    def __init__(self, request: Request, catalog: Catalog, model: str, notices: Iterable[Notice]) -> None:
        reducer = number_of(catalog, model)
        if not considered(catalog, request.filters)[0][reducer]:
            notices = [*notices, *findings.notices([Finding("outside_filters", "caution", {"model": model})])]
        has_ratio = allowed_ratios(catalog, request.filters)[reducer].any()
        self.filters = Filters(models=(model,), ratio=request.filters.ratio if has_ratio else None)
        self.alone = catalog.only(reducer)
        assessment = assess(replace(request, filters=self.filters, offset=0, limit=1), catalog)
        self.answer = write_answer(assessment, notices)
        match = assessment.case.match
        self.motor_model = match.motor_of(reducer)["model"] if match else None
        self.load = load_limit(self._as_chosen(request), self.alone, assessment.case.loading)

    def _as_chosen(self, request: Request) -> Request:
        request = replace(request, filters=self.filters)
        return with_motor_named(request, self.motor_model) if self.motor_model else request

    def largest_mass(self, request_at: RequestAt, start_kg: float) -> Limit:
        return largest_mass(lambda mass_kg: self._as_chosen(request_at(mass_kg)), self.alone, start_kg)

    def shortest_time(self, request_at: RequestAt) -> Limit:
        return smallest_factor(lambda factor: self._as_chosen(request_at(factor)), self.alone)

    def write(
        self, time: Limit | None = None, payload: MassLimit | None = None, masses: Iterable[MassLimit] = ()
    ) -> HeadroomData:
        return to_data(write_headroom(self.answer, self.load, time, payload, list(masses)))


def _of_mechanism(trials: _Trials, request: HeadroomRequestData, mechanism: Mechanism) -> HeadroomData:
    """Finds a mechanism's headroom: for the body that is asked for, or else for each, whatever their order."""

    def request_for(changed: Mechanism) -> Request:
        loads = simulate(changed)
        return mechanism_request(request, loads.cycle, loads.figures)

    def with_mass(index: int, mass_kg: float) -> Request:
        return request_for(with_body_mass(mechanism, index, mass_kg))

    time = trials.shortest_time(lambda factor: request_for(with_time_factor(mechanism, factor)))
    bodies = mechanism.bodies
    if not bodies:
        return trials.write(time)
    payload = request.get("payload_body", len(bodies)) - 1
    by_inertia = sorted(range(len(bodies)), key=lambda index: (-bodies[index].inertia_kgm2, astuple(bodies[index])))
    listed = [payload] if "payload_body" in request else by_inertia[:MOST_BODIES]
    masses = {}
    for index in {*listed, payload}:
        body = bodies[index]
        limit = trials.largest_mass(partial(with_mass, index), body.mass_kg)
        masses[index] = MassLimit(body.mass_kg, limit, body, index + 1)
    return trials.write(time, masses[payload], [masses[index] for index in listed])
