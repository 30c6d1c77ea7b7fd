"""The search over motors, ratios and reducers through a real server, against the same request with one motor."""

import json
import tempfile
from pathlib import Path

from tests.benchmarks.bench_logs import peak_memory, sender, write_log
from tests.benchmarks.bench_selection import SELECT, connect, example, round_trip, server
from tests.benchmarks.harness import Figure, best_time

ONE_MOTOR = {"motor": {"model": "SGM7J-08A"}}
SEARCH = {"motor": {"search": {}}}

# Nine scaled copies of each starter motor, so that the choices differ.
GROW_MOTORS = """
import random
from catalog.models import Motor
random.seed(1)
copies = []
for n, row in enumerate(9 * list(Motor.objects.values())):
    scale = random.uniform(0.5, 2)
    scaled = {name: value * scale for name, value in row.items() if name.endswith(("_nm", "_kgm2", "_kg")) and value}
    copies.append(Motor(**row | scaled | {"id": None, "model": f"Copy-{n}"}))
Motor.objects.bulk_create(copies)
"""


def run():
    arm = {name: value for name, value in example("arm-with-motor").items() if name != "filters"} | {"limit": 10}
    with server() as service:
        for name, request in (("segments", example("indexing") | {"limit": 10}), ("an arm", arm)):
            one_s, search_s = (seconds(service, request | motor) for motor in (ONE_MOTOR, SEARCH))
            yield ratio(f"motor search against one motor, for {name}", search_s, one_s, 10)
        with tempfile.TemporaryDirectory() as folder:
            log = write_log(Path(folder), 1_000_000)
            one_s, log_s = (best_time(sender(service, SELECT, log, motor), 3) for motor in (ONE_MOTOR, SEARCH))
        yield ratio("the same for a log of a million rows", log_s, one_s, 2)
    with server() as service:
        service.run("shell", "-c", GROW_MOTORS)
        assert service.request("GET", "/api/v1/motors/").json()["count"] == 1340
        with peak_memory(service) as samples:
            grown_s = seconds(service, arm | SEARCH)
    yield ratio("search over 1340 motors against 134", grown_s, search_s, 10)
    yield Figure("search over 1340 motors, peak of the web process", max(samples), "MB", at_most=300)


def seconds(service, request):
    body = json.dumps(request).encode()
    with connect(service) as connection:
        return min(round_trip(connection, SELECT, body) for _ in range(15))


def ratio(name, time_s, baseline_s, at_most):
    detail = f"{1000 * time_s:.1f} ms against {1000 * baseline_s:.1f} ms"
    return Figure(name, time_s / baseline_s, "×", at_most=at_most, detail=detail)
