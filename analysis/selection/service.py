"""The one way from a request to an answer."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import IO, Any, Unpack

import orjson
from django.conf import settings

from analysis.selection.loads import TYPED_DUTIES, Loads, build_loads, build_request, request_notices
from analysis.selection.records import AnswerData, AxisInputs, CurveData, Ratings, RequestData, TraceFields
from analysis.selection.serializers import validate_request
from catalog.selectors import catalog_version, reducer_rows
from rvselect.errors import InputError
from rvselect.mechanics.records import Notice, to_data
from rvselect.mechanics.selection import Answer, Catalog, Cycle
from rvselect.mechanics.selection.assessment import assess
from rvselect.mechanics.selection.duty import BEARING_LOADS, NoMotionError, duty_of, thin
from rvselect.wording.selection.answer import answer_at_rest, write_answer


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
        """The catalog row of each listed candidate, by model."""
        models = (candidate["model"] for candidate in self.answer["candidates"])
        return {model: dict(self.catalog.row_of[model]) for model in models}

    @cached_property
    def curve(self) -> CurveData:
        return to_data(thin(self.cycle))


def run_selection(data: Any, file: IO[bytes] | None = None) -> Result:
    """Raises `ValidationError` or `InputError` for a request that cannot be answered."""
    return _result(*_select(data, file))


def answer_json(data: Any, file: IO[bytes] | None = None) -> bytes:
    """The answer of `run_selection` as JSON, without the detour through plain data."""
    _, loads, _, answer = _select(data, file)
    return _json(loads, answer)


def select_cycle(
    request: RequestData,
    cycle: Cycle,
    notices: Iterable[Notice] = (),
    *,
    trace: TraceFields | None = None,
    catalog: Catalog | None = None,
    **given: Unpack[AxisInputs],
) -> Result:
    """Selects for one of several axes, from a validated request and its cycle. `given` are fields of `Request`.

    An axis that never moves gets an answer that says so, and does not stop the others.
    """
    catalog = current_catalog() if catalog is None else catalog
    loads = Loads(build_request(request, cycle, **given), (*request_notices(request), *notices), trace=trace)
    try:
        answer = write_answer(assess(loads.request, catalog), loads.notices)
    except NoMotionError:
        answer = answer_at_rest(duty_of(cycle), loads.request.required_life_h, loads.notices)
    return _result(request, loads, catalog, answer)


def _select(data: Any, file: IO[bytes] | None) -> tuple[RequestData, Loads, Catalog, Answer]:
    request, catalog = validate_request(data), current_catalog()
    with blaming_duty(request, file):
        loads = build_loads(request, file)
        return request, loads, catalog, write_answer(assess(loads.request, catalog), loads.notices)


def _result(request: RequestData, loads: Loads, catalog: Catalog, answer: Answer) -> Result:
    # orjson turns records into plain data many times faster than Python can.
    return Result(request, orjson.loads(_json(loads, answer)), loads.request.cycle, catalog, loads.notices)


def _json(loads: Loads, answer: Answer) -> bytes:
    origin = {"mechanism": loads.mechanism, "trace": loads.trace, "mix": loads.mix}
    return orjson.dumps(vars(answer) | origin, option=orjson.OPT_SERIALIZE_NUMPY)


def example_request(name: str) -> dict[str, Any]:
    return orjson.loads((settings.FIXTURES_DIR / "examples" / f"{name}.json").read_bytes())


def current_catalog() -> Catalog:
    """One query while the catalog is unchanged. Any edit, by any process, changes its version."""
    return _catalog_at(catalog_version())


@lru_cache(maxsize=1)
def _catalog_at(version: str) -> Catalog:
    """The rows are read after the version, so they are never older than it."""
    return Catalog.from_rows(reducer_rows())


@contextmanager
def blaming_duty(request: RequestData, file: IO[bytes] | None) -> Iterator[None]:
    """The formulas know a cycle and its columns, but not which part of the request they came from."""
    duty_field = "file" if file is not None else next((name for name in TYPED_DUTIES if name in request), "segments")
    try:
        yield
    except InputError as error:
        of_segments = error.field.startswith("segments[") and duty_field != "segments"
        if of_segments or error.field in ("", "time_s", "duration_s", "speed_rpm", "torque_nm", *BEARING_LOADS):
            error.field = duty_field
        raise
