"""A whole robot: the dynamics and the search against Pinocchio, the examples against the release, and growth."""

import http.client
import json
import os
import subprocess
import sys
import tempfile
import time
import tracemalloc
from contextlib import closing, contextmanager, suppress

import numpy as np

from rvselect.mechanics.robot import Envelope, Motion, axis_loads, newton_euler, peak_loads, whole_range
from tests.benchmarks.harness import Figure, best_time
from tests.benchmarks.release import ONE_THREAD, release_tree
from tests.support.range_oracle import Oracle
from tests.support.robots import (
    CARRIED,
    PEAK,
    SIX_AXIS,
    carrying,
    chain,
    over_whole_range,
    pick_and_place,
    random_tree,
    read,
)
from tests.support.service import ROOT, free_port

AXES = "/api/v1/select/axes/"
FORM = {"Content-Type": "multipart/form-data; boundary=part"}


def run():
    yield against_pinocchio()
    yield from memory()
    yield search_against_scipy()
    yield from growth()
    yield from examples()


def samples(count, joints):
    return np.random.default_rng(0).uniform(-2, 2, (3, count, joints))


def against_pinocchio(count=100_000):
    import pinocchio

    robot = read(SIX_AXIS).robot
    model = pinocchio.buildModelFromXML(SIX_AXIS)
    model.gravity.linear = np.array(robot.gravity)
    data = model.createData()
    q, v, a = samples(count, 6)
    torques = np.empty((count, 6))
    forces = np.empty((count, 6, 6))

    def loop():
        for k in range(count):
            torques[k] = pinocchio.rnea(model, data, q[k], v[k], a[k])
            passed = data.f
            for j in range(6):
                forces[k, j] = passed[j + 1].vector

    theirs = best_time(loop, 3)
    ours = best_time(lambda: newton_euler(robot, q, v, a))
    found = newton_euler(robot, q, v, a)
    np.testing.assert_allclose(found.effort, torques, atol=1e-8)
    np.testing.assert_allclose(np.linalg.norm(found.force_n, axis=2), np.linalg.norm(forces[..., :3], axis=2))
    detail = f"{1e6 * ours / count:.2f} µs a sample against {1e6 * theirs / count:.1f} µs"
    return Figure("torques and forces against a loop over rnea", theirs / ours, "× as fast", at_least=5, detail=detail)


def working_mb(text, count):
    """The most that is allocated at once, beyond the samples that go in and come out."""
    robot = read(text).robot
    motion = Motion(np.arange(count) / 1000, *samples(count, len(robot.joints)), np.ones(count, bool))
    tracemalloc.start()
    try:
        loads = axis_loads(robot, motion, stop_time_s=0.25)
        return (tracemalloc.get_traced_memory()[1] - 5 * 8 * count * len(loads)) / 2**20
    finally:
        tracemalloc.stop()


def memory():
    for name, text, count in (("6", SIX_AXIS, 1_000_000), ("40", random_tree(1, 40, ["revolute"]), 250_000)):
        short = working_mb(text, 1900)
        long = working_mb(text, count)
        detail = f"for {count} samples, against {short:.1f} MB for 1900"
        yield Figure(f"working memory with {name} joints", max(long, 0), "MB", at_most=2 * short, detail=detail)


def form(request, text):
    parts = {"request": json.dumps(request), "urdf": text}
    head = '--part\r\nContent-Disposition: form-data; name="{0}"; filename="{0}"\r\n\r\n'
    return ("".join(head.format(name) + part + "\r\n" for name, part in parts.items()) + "--part--\r\n").encode()


def search_against_scipy():
    """The peer has the method's starts: the best eight of 1024 poses at each corner, for each load."""
    robot = carrying(read(SIX_AXIS).robot)
    envelope = Envelope.of(robot)
    oracle = Oracle(SIX_AXIS, [joint.name for joint in robot.joints], CARRIED)
    start = time.perf_counter()
    found = oracle.worst(envelope.lower, envelope.upper, envelope.speed, envelope.acceleration, poses=1024, starts=8)
    theirs = time.perf_counter() - start
    ours = best_time(lambda: peak_loads(robot))
    np.testing.assert_allclose(np.transpose(list(found.values())), PEAK, rtol=0.005)
    np.testing.assert_allclose(np.transpose([worst.sizes for worst in peak_loads(robot).values()]), PEAK, rtol=0.005)
    detail = f"{1000 * ours:.0f} ms against {theirs:.2f} s, both within 0.5 %"
    return Figure("the peak case against Pinocchio with scipy", theirs / ours, "× as fast", at_least=15, detail=detail)


def growth():
    robots = {joints: read(chain(joints)).robot.carrying(f"l{joints}", 3, payload=True) for joints in (6, 12, 40)}
    seconds = {joints: best_time(lambda robot=robot: whole_range(robot), 2) for joints, robot in robots.items()}
    for joints in (12, 40):
        detail = f"{seconds[joints]:.2f} s against {seconds[6]:.2f} s"
        ratio = seconds[joints] / seconds[6]
        yield Figure(f"the whole range of {joints} joints against 6", ratio, "×", (joints / 6) ** 2, detail=detail)
    tracemalloc.start()
    try:
        whole_range(robots[40], stop_time_s=0.25)
        most_mb = tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
    yield Figure("memory for the whole range of 40 joints", most_mb, "MB", at_most=300)


@contextmanager
def served(tree):
    """Yields the port of `rvselect serve`, run from the code in `tree`."""
    port = free_port()
    env = {name: value for name, value in os.environ.items() if not name.startswith(("RVSELECT_", "DJANGO_"))}
    with tempfile.TemporaryDirectory() as folder:
        env |= ONE_THREAD | {"RVSELECT_DATA_DIR": folder, "PYTHONPATH": str(tree), "RVSELECT_WORKERS": "1"}
        command = [sys.executable, "-m", "rvselect", "serve", "--port", str(port)]
        server = subprocess.Popen(command, cwd=tree, env=env, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        try:
            wait_until_healthy(server, port)
            yield port
        finally:
            server.terminate()
            server.wait(60)


def wait_until_healthy(server, port):
    for _ in range(300):
        assert server.poll() is None, "The server has stopped."
        with suppress(ConnectionError), closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as link:
            link.request("GET", "/healthz")
            if link.getresponse().status == 200:
                return
        time.sleep(0.5)
    raise TimeoutError("The server has not come up.")


def upload(port, request, repeats, path=AXES):
    """Returns the shortest time from an upload to its answer."""
    body = form(request, SIX_AXIS)
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=120)) as connection:

        def send():
            connection.request("POST", path, body, FORM)
            response = connection.getresponse()
            content = response.read()
            assert response.status == 200, content[:300]

        return best_time(send, repeats)


def examples():
    with release_tree("d53051d") as tree, served(tree) as old, served(ROOT) as new:
        calls = [
            (old, pick_and_place(), 10),
            (new, pick_and_place(), 5),
            (new, over_whole_range(), 3),
            (new, over_whole_range(), 1, f"{AXES}load-diagram/"),
        ]
        # Short bursts in turn, so that a slow spell of the machine hits all alike.
        released, with_holding, whole, diagram = np.min([[upload(*call) for call in calls] for _ in range(3)], axis=0)
    for name, seconds, baseline, most in (
        ("the released example, with holding, against d53051d", with_holding, released, 8),
        ("the example over its whole range against the released one on d53051d", whole, released, 40),
        ("the load diagram against the whole range", diagram, whole, 10),
    ):
        detail = f"{1000 * seconds:.0f} ms against {1000 * baseline:.0f} ms"
        yield Figure(name, seconds / baseline, "×", at_most=most, detail=detail)
