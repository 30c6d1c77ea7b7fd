"""The one way from a request to an answer."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import IO, TYPE_CHECKING, Any, Unpack

import orjson
from django.conf import settings

from analysis.selection.loads import TYPED_DUTIES, Loads, build_loads, build_request, request_notices
from analysis.selection.records import AnswerData, AxisInputs, CurveData, Ratings, RequestData
from analysis.selection.serializers import validate_request
from catalog.selectors import catalog_version, motor_rows, reducer_rows
from rvselect.errors import InputError
from rvselect.mechanics.records import Notice, to_data
from rvselect.mechanics.selection import Answer, Catalog, Cycle
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.duty import BEARING_LOADS, NoMotionError, duty_of, thin
from rvselect.mechanics.selection.findings import stop_findings
from rvselect.wording.selection import findings
from rvselect.wording.selection.answer import answer_at_rest, write_answer

if TYPE_CHECKING:
    from rvselect.tables.report import TraceReport

CYCLE_FIELDS = ("", "time_s", "duration_s", "speed_rpm", "torque_nm", *BEARING_LOADS)
"""The fields that the formulas name for a fault in a cycle."""


@dataclass(frozen=True)
class Result:
    """A selection just made. A stored one has the same `request`, `answer`, `ratings` and `curve`."""

    request: RequestData
    answer: AnswerData
    cycle: Cycle
    catalog: Catalog
    load_findings: tuple[Notice, ...]
    """Those of the answer's findings that are about how the loads were given."""

    @property
    def load_warnings(self) -> tuple[str, ...]:
        return tuple(notice.message for notice in self.load_findings)

    @cached_property
    def ratings(self) -> Ratings:
        """The catalog row of each listed candidate. Those of their motors are in the answer."""
        models = (candidate["model"] for candidate in self.answer["candidates"])
        return {model: dict(self.catalog.row_of[model]) for model in models}

    @cached_property
    def curve(self) -> CurveData:
        return to_data(thin(self.cycle))


def run_selection(data: object, file: IO[bytes] | None = None) -> Result:
    """Validates a request and answers it. Raises `ValidationError` or `InputError` if it cannot be answered."""
    request = validate_request(data)
    catalog = current_catalog()
    loads, answer = _select(request, file, catalog)
    return _result(request, loads, catalog, answer)


def answer_json(data: object, file: IO[bytes] | None = None) -> bytes:
    """Returns the answer of `run_selection` as JSON, without the detour through plain data."""
    request = validate_request(data)
    catalog = current_catalog()
    loads, answer = _select(request, file, catalog)
    return _json(loads, catalog, answer)


def select_cycle(
    request: RequestData,
    cycle: Cycle,
    notices: Iterable[Notice] = (),
    *,
    trace: "TraceReport | None" = None,
    catalog: Catalog | None = None,
    **given: Unpack[AxisInputs],
) -> Result:
    """Selects for one of several axes, from a validated request and the axis's cycle.

    An axis that never moves gets an answer that says so, and does not stop the others.
    """
    catalog = current_catalog() if catalog is None else catalog
    built = build_request(request, cycle, **given)
    # A stop that a robot has worked out needs no second look.
    of_stop = [] if given.get("emergency_stop") else findings.notices(stop_findings(built))
    loads = Loads(built, (*request_notices(request), *of_stop, *notices), trace=trace)
    try:
        answer = write_answer(assess(built, catalog), loads.notices)
    except NoMotionError:
        answer = answer_at_rest(duty_of(cycle), built.required_life_h, loads.notices)
    return _result(request, loads, catalog, answer)


def _select(request: RequestData, file: IO[bytes] | None, catalog: Catalog) -> tuple[Loads, Answer]:
    with blaming_duty(request, file):
        loads = build_loads(request, file)
        return loads, write_answer(assess(loads.request, catalog), loads.notices)


def _result(request: RequestData, loads: Loads, catalog: Catalog, answer: Answer) -> Result:
    # orjson turns records into plain data many times faster than Python can.
    return Result(request, orjson.loads(_json(loads, catalog, answer)), loads.request.cycle, catalog, loads.notices)


def _json(loads: Loads, catalog: Catalog, answer: Answer) -> bytes:
    """Writes an answer as JSON, with where its duty came from and the catalog rows of its motors."""
    models = [candidate.drive.motor_model for candidate in answer.candidates if candidate.drive]
    motors = {model: catalog.motors.row_of[model] for model in models if model}
    more = {"mechanism": loads.mechanism, "trace": loads.trace, "mix": loads.mix, "motors": motors}
    return orjson.dumps(vars(answer) | more, option=orjson.OPT_SERIALIZE_NUMPY)


def example_request(name: str) -> dict[str, Any]:
    """Reads one of the example requests, as a user would send it."""
    return orjson.loads((settings.FIXTURES_DIR / "examples" / f"{name}.json").read_bytes())


def current_catalog() -> Catalog:
    """Returns today's reducers and motors, in one query while they are unchanged."""
    return _catalog_at(catalog_version())


@lru_cache(maxsize=1)
def _catalog_at(version: str) -> Catalog:
    """Reads the catalog. Any edit changes its version, and the rows are read later, so they are never older than it."""
    return Catalog.from_rows(reducer_rows(), motor_rows())


@contextmanager
def blaming_duty(request: RequestData, file: IO[bytes] | None) -> Iterator[None]:
    """Makes an error in the cycle name the part of the request that the cycle came from."""
    duty_field = "file" if file is not None else next((name for name in TYPED_DUTIES if name in request), "segments")
    try:
        yield
    except InputError as error:
        of_segments = error.field.startswith("segments[") and duty_field != "segments"
        if of_segments or error.field in CYCLE_FIELDS:
            error.field = duty_field
        raise
