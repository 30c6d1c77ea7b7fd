"""Requests that really arrive together, at a server with several processes. CI runs them on both databases."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest

from tests.analysis.saved.support import API, duty, log
from tests.support.service import Service

pytestmark = pytest.mark.process
ROUNDS = 5
FIELDS = {
    "name": "Renamed",
    "required_life_h": 7000,
    "max_backlash_arcmin": 3,
    "max_lost_motion_arcmin": 3,
    "max_windup_arcmin": 30,
    "rank_by": "mass",
    "limit": 2,
    "min_margin": 0.1,
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    with Service(tmp_path_factory.mktemp("races")) as running:
        yield running


@pytest.fixture
def log_file(tmp_path):
    path = tmp_path / "log.csv"
    path.write_bytes(log(100).read())
    return path


def together(site, *requests):
    """Sends requests at once, each a method, a path, and perhaps JSON and headers."""
    assert site.token
    start = Barrier(len(requests))

    def send(method, path, json=None, headers=None):
        start.wait()
        return site.request(method, path, json, headers=headers)

    with ThreadPoolExecutor(len(requests)) as pool:
        return [sent.result() for sent in [pool.submit(send, *request) for request in requests]]


def create(site, route, data):
    return f"{API}{route}/{site.request('POST', f'{API}{route}/', data).json()['id']}/"


@pytest.mark.parametrize("route", ["profiles", "axis-sets"])
def test_patches_to_different_fields_all_hold(site, log_file, route):
    for _ in range(ROUNDS):
        path = f"{API}{route}/{site.upload(f'{API}{route}/', {'name': 'Log'}, log_file).json()['id']}/"
        answers = together(site, *(("PATCH", path, {name: value}) for name, value in FIELDS.items()))

        assert {answer.status_code for answer in answers} == {200}
        saved = site.request("GET", path).json()
        assert FIELDS.items() <= (saved | saved.get("request", {})).items()


def test_of_writes_with_one_etag_exactly_one_wins(site):
    for _ in range(ROUNDS):
        path = create(site, "profiles", {"name": "Table", **duty(100)})
        etag = {"If-Match": site.request("GET", path).headers["ETag"]}
        answers = together(site, *(("PATCH", path, {"required_life_h": 1000 + hours}, etag) for hours in range(6)))

        statuses = [answer.status_code for answer in answers]
        assert sorted(statuses) == [200, 412, 412, 412, 412, 412]
        assert site.request("GET", path).json()["required_life_h"] == 1000 + statuses.index(200)


def test_selections_made_during_a_move_all_move_and_only_the_last_is_in_force(site):
    project = site.request("POST", f"{API}projects/", {"name": "Cell"}).json()["id"]
    path = create(site, "profiles", {"name": "Table", **duty(100)})
    together(
        site,
        *[("POST", f"{path}select/")] * 3,
        ("PATCH", path, {"project": project}),
        *[("POST", f"{path}select/")] * 3,
    )

    moved = site.request("GET", f"{API}selections/?project={project}").json()["results"]
    assert sorted((row["revision"], row["superseded"]) for row in moved) == [(n, n < 6) for n in range(1, 7)]


def test_a_deleted_profile_stays_deleted_and_leaves_no_file(site, log_file):
    folder = site.data_dir / "uploads" / "profiles"
    before = set(folder.glob("*"))
    for _ in range(ROUNDS):
        path = f"{API}profiles/{site.upload(f'{API}profiles/', {'name': 'Log'}, log_file).json()['id']}/"
        answers = together(site, ("PATCH", path, {"limit": 3}), ("PATCH", path, {"name": "B"}), ("DELETE", path))

        assert {answer.status_code for answer in answers} <= {200, 204, 404}
        assert site.request("GET", path).status_code == 404
    assert set(folder.glob("*")) == before


def test_a_revoked_link_stays_revoked(site):
    path = create(site, "projects", {"name": "Cell"})
    for number in range(ROUNDS):
        site.request("POST", f"{path}link/")
        details = {name: f"{name} {number}" for name in ("notes", "customer", "author")}
        together(site, *(("PATCH", path, {name: text}) for name, text in details.items()), ("DELETE", f"{path}link/"))

        assert site.request("GET", f"{path}shares/").json()["link"] is None
        assert details.items() <= site.request("GET", path).json().items()
