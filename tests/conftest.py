import gc
import os

import pytest
from rest_framework.test import APIClient

from tests.support.postgres import Postgres, find_pg_ctl
from tests.support.service import Service


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """`-n auto` is one more than there are cores, since the tests of real servers spend much of their time waiting."""
    spare = 1 if config.option.numprocesses == "auto" else 0
    return (os.cpu_count() or 1) + spare


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A module's tests of real processes go to one worker, so that the servers they share start once."""
    for item in items:
        if not item.get_closest_marker("storm") and any(map(item.get_closest_marker, ("process", "browser"))):
            group = "browser" if item.get_closest_marker("browser") else f"{item.path.parent.name}.{item.path.stem}"
            item.add_marker(pytest.mark.xdist_group(group))


def pytest_collection_finish():
    """The collector would walk through every imported module again and again."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def postgres():
    """A PostgreSQL server of this test's own."""
    if not find_pg_ctl():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    with Postgres() as server:
        yield server


@pytest.fixture
def site(tmp_path):
    """An empty data folder and database, with no server running."""
    service = Service(tmp_path / "site")
    service.create_database()
    yield service
    service.close()


@pytest.fixture
def api(db):
    """An anonymous API client, on a database that holds the starter catalog."""
    return APIClient()


@pytest.fixture
def owner(django_user_model):
    return django_user_model.objects.create_user("owner", password="owner-password")


@pytest.fixture
def stranger(django_user_model):
    return django_user_model.objects.create_user("stranger", password="stranger-password")


def client_of(user):
    client = APIClient()
    client.force_authenticate(user)
    return client


@pytest.fixture
def owner_api(owner):
    return client_of(owner)


@pytest.fixture
def stranger_api(stranger):
    return client_of(stranger)
