"""Text logs through a real server, from upload to answer, against pandas on the same file."""

import json
import tempfile
import threading
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

from tests.benchmarks.harness import Figure, best_time
from tests.support.service import Service

SELECT, AXES = "/api/v1/select/", "/api/v1/select/axes/"
MOTOR = {"motor": {"rated_torque_nm": 10, "peak_torque_nm": 30, "max_speed_rpm": 5000, "inertia_kgm2": 0.001}}
SI = {"trace": {"time_unit": "s", "speed_unit": "rad/s", "torque_unit": "Nm"}}
# Guards against getting slower: the measured ratios of 2.5 and 3.8, with room for noise.
ONE_AXIS_GUARD = 3
SIX_AXES_GUARD = 4.5


def run():
    with tempfile.TemporaryDirectory() as folder:
        yield from one_axis(Path(folder))
        yield from six_axes(Path(folder))


def one_axis(folder):
    short, million, long = (write_log(folder, rows) for rows in (500_000, 1_000_000, 5_000_000))
    with server() as service:
        send = sender(service, SELECT, million, {})
        assert abs(send()["duty"]["mean_torque_nm"] / bare_mean(million, 1, 2) - 1) < 1e-9
        yield against_pandas("one axis of a million rows", send, million, ONE_AXIS_GUARD)
        mean_s = best_time(lambda: bare_mean(million, 1, 2), 5)
        yield Figure("the same against read_csv and the bare mean", best_time(send, 5) / mean_s, "×")
        short_s, long_s = (best_time(sender(service, SELECT, path, {}), 3) for path in (short, long))
        detail = f"5,000,000 rows take {long_s:.3f} s, and 500,000 take {short_s:.3f} s"
        yield Figure("ten times the log, time", long_s / short_s, "×", at_most=12, detail=detail)
    with server() as service, peak_memory(service) as samples:
        sender(service, SELECT, long, MOTOR)()
    yield Figure("five million rows with a motor, peak of the web process", max(samples), "MB", at_most=600)


def six_axes(folder):
    path = write_log(folder, 1_000_000, axes=6)
    with server() as service:
        send = sender(service, AXES, path, SI)
        assert abs(send()["axes"][5]["duty"]["mean_torque_nm"] / bare_mean(path, 12, 18) - 1) < 1e-9
        yield against_pandas("six axes of a million rows", send, path, SIX_AXES_GUARD)


def write_log(folder, rows, axes=0):
    """One axis with units, or the positions, speeds and torques of several as a robot logs them."""
    time_s, noise = np.arange(rows) / 1000, np.random.default_rng(1).normal(0, 20, rows)
    columns = {"time (s)": time_s, "speed (rpm)": 20 * np.sin(time_s), "torque (Nm)": 400 * np.cos(time_s) + noise}
    if axes:
        signals = {
            "q": lambda at: -2 * np.cos(at),
            "dq": lambda at: 2 * np.sin(at),
            "tau": lambda at: 400 * np.cos(at) + noise,
        }
        columns = {"t": time_s} | {
            f"{name}{axis}": signal(time_s + axis) for name, signal in signals.items() for axis in range(1, axes + 1)
        }
    path, table = folder / f"{rows}-{axes}.csv", np.column_stack(list(columns.values()))
    np.savetxt(path, table, "%.3f", ",", header=",".join(columns), comments="")
    return path


def bare_mean(path, speed, torque):
    time_s, speed, torque = pd.read_csv(path).iloc[:, [0, speed, torque]].to_numpy().T
    return (np.trapezoid(abs(speed) * abs(torque) ** (10 / 3), time_s) / np.trapezoid(abs(speed), time_s)) ** 0.3


def against_pandas(name, send, path, at_most):
    # In turn, so that a slow spell of the machine hits both alike.
    seconds, baseline = np.min(
        [(best_time(send, 2), best_time(lambda: pd.read_csv(path), 2)) for _ in range(3)], axis=0
    )
    detail = f"{seconds:.3f} s from upload to answer, against {baseline:.3f} s for read_csv alone"
    return Figure(f"{name} against pandas", seconds / baseline, "×", at_most=at_most, detail=detail)


def sender(service, route, path, request):
    cut = uuid.uuid4().hex.encode()  # as long as clients make it: a shorter one is slower to find
    part = b"--" + cut + b'\r\nContent-Disposition: form-data; name="%b"%b\r\n\r\n%b\r\n'
    body = part % (b"request", b"", json.dumps(request).encode())
    body += part % (b"file", b'; filename="log.csv"', path.read_bytes()) + b"--%b--\r\n" % cut
    headers = {"Content-Type": f"multipart/form-data; boundary={cut.decode()}"}
    return lambda: service.request("POST", route, body=body, headers=headers).json()


@contextmanager
def server():
    settings = {"RVSELECT_WEB_PROCESSES": 1, "RVSELECT_WORKERS": 0}
    with tempfile.TemporaryDirectory() as folder, Service(folder, settings) as service:
        yield service


@contextmanager
def peak_memory(service):
    web = service.server.family()[-1]
    samples, done = [web.memory_info().rss / 1e6], threading.Event()

    def watch():
        while not done.wait(0.001):
            samples.append(web.memory_info().rss / 1e6)

    with ThreadPoolExecutor(1) as pool:
        pool.submit(watch)
        try:
            yield samples
        finally:
            done.set()
