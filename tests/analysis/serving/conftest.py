from contextlib import ExitStack

import pytest

from tests.support.redis_server import RedisServer
from tests.support.service import Service, wait_for


class Trace:
    """What one probe job has done, as the ids of the processes that did it."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()

    def input(self, act="finish", **more):
        return {"act": act, "folder": str(self.folder), **more}

    def pids(self, event):
        path = self.folder / event
        return [int(line) for line in path.read_text().split()] if path.exists() else []

    def wait(self, event, count=1):
        wait_for(lambda: len(self.pids(event)) >= count, f"{event} × {count}")
        return self.pids(event)

    def go(self):
        (self.folder / "go").touch()


@pytest.fixture
def new_trace(tmp_path):
    return lambda name: Trace(tmp_path / f"trace-{name}")


@pytest.fixture
def trace(new_trace):
    return new_trace("job")


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server


BROKERS = ["embedded", pytest.param("redis", marks=pytest.mark.storm)]


@pytest.fixture(params=BROKERS)
def broker_url(request):
    return request.getfixturevalue("redis_server").url if request.param == "redis" else ""


def probing_service(folder, **settings):
    """A service that knows the probe kind. Keywords are settings, without their `RVSELECT_`."""
    settings = {"EXTRA_JOB_KINDS": "probe=tests.support.probe", "WEB_PROCESSES": 1, **settings}
    return Service(folder, {f"RVSELECT_{key}": value for key, value in settings.items()})


@pytest.fixture
def new_service(request, tmp_path):
    def make(name="data", **settings):
        # CI runs a storm once, with PostgreSQL at hand. A site with no Redis most often has none.
        if request.node.get_closest_marker("storm") and not settings.get("BROKER_URL"):
            settings.setdefault("DATABASE_URL", "")
        return probing_service(tmp_path / name, **settings)

    return make


@pytest.fixture(scope="module", params=BROKERS)
def shared_service(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp("shared")
    with ExitStack() as stack:
        url = stack.enter_context(RedisServer(folder)).url if request.param == "redis" else ""
        yield stack.enter_context(probing_service(folder / "a folder #1? 100%", BROKER_URL=url, WORKERS=2))


@pytest.fixture
def service(shared_service):
    """The module's service on each broker, with both of its workers there, whatever the last test did to them."""
    shared_service.wait_for_workers(2)
    return shared_service
