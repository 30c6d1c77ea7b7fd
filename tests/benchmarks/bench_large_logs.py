"""A 190 MB log on a real server: the CPU time of each step on the pages, and the memory while three arrive."""

import json
import os
import re
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.cookies import SimpleCookie
from pathlib import Path

import numpy as np
import psutil
import scipy.io
from urllib3 import encode_multipart_formdata

from tests.benchmarks.harness import Figure
from tests.support.pages import form_values
from tests.support.service import Service
from tests.tables.writers import write_bag

LARGE_MESSAGES = 632_000
SMALL_MESSAGES = 1000
NAMES = [f"joint_{number}" for number in range(1, 7)]
SELECT = "/api/v1/select/"
AXIS = {"trace": {"axis": "joint_2"}}
SI = {"trace": {"axis": 2, "time_unit": "s", "speed_unit": "rad/s", "torque_unit": "Nm"}}


def run():
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "rvselect.settings")  # for reading the pages' forms
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        large = write_bag(folder / "large.bag", messages(LARGE_MESSAGES), "bag")
        small = write_bag(folder / "small.bag", messages(SMALL_MESSAGES), "bag")
        with Service(folder / "site", {"RVSELECT_WEB_PROCESSES": 1}) as service:
            yield from steps(service, large, small)
        for path, request in ((large, AXIS), (write_matlab(folder / "large.mat"), SI)):
            with Service(folder / path.suffix[1:], {"RVSELECT_WEB_PROCESSES": 1, "RVSELECT_WORKERS": 0}) as service:
                yield three_at_once(service, path, request)


def messages(count):
    for index in range(count):
        phase = index / 500 + np.arange(6)
        signals = {"position": -2 * np.cos(phase), "velocity": 2 * np.sin(phase), "effort": 400 * np.cos(phase)}
        yield {"time": index / 500, "name": NAMES, **signals}


def write_matlab(path):
    time_s = np.arange(1_250_000) / 1000
    phase = time_s[:, None] + np.arange(6)
    scipy.io.savemat(path, {"t": time_s, "q": -2 * np.cos(phase), "dq": 2 * np.sin(phase), "tau": 400 * np.cos(phase)})
    return path


def steps(service, large, small):
    browser = Browser(service)
    walk(browser, small)  # loads what a first request loads
    once = cpu_of(service, lambda: service.upload(SELECT, AXIS, large))
    costs = walk(browser, large)
    path = sum(costs[step] for step in ("upload", "choose an axis", "select", "save"))
    detail = f"{path:.2f} s of CPU, against {once:.2f} s for one selection from {large.stat().st_size / 1e6:.0f} MB"
    yield Figure("upload, choose, select and save against one selection", path / once, "×", 1.5, detail=detail)
    for step, seconds in list(costs.items())[1:]:
        yield Figure(f"{step} against one selection", seconds / once, "×", 0.2, detail=f"{seconds:.2f} s of CPU")
    small_s, large_s = (renames(service, path) for path in (small, large))
    detail = f"50 renames take {large_s:.2f} s of CPU, and {small_s:.2f} s for a bag of {SMALL_MESSAGES} messages"
    yield Figure("a rename with the large bag against a small one", large_s / small_s, "×", 1.5, detail=detail)


def walk(browser, path):
    """Takes a bag through the pages, and returns each step's CPU time in the web process and the worker together."""
    browser.get("/?example=blank")
    actions = {
        "upload": lambda: browser.submit({"way": "trace"}, path),
        "choose an axis": lambda: browser.submit({"trace.axis": "joint_2", "look": "1"}),
        "select": lambda: browser.submit({}),
        "save": lambda: browser.post(f"{browser.url}save/", {"name": "Elbow"}),
        "headroom": lambda: browser.get(f"{browser.url}headroom/?model={browser.recommended()}"),
    }
    costs = {step: cpu_of(browser.service, action) for step, action in actions.items()}
    assert browser.url.startswith("/selections/"), browser.url
    return costs


def renames(service, path):
    route = f"/api/v1/profiles/{service.upload('/api/v1/profiles/', AXIS | {'name': 'Elbow'}, path).json()['id']}/"

    def rename():
        for number in range(50):
            assert service.request("PATCH", route, {"name": f"Elbow {number}"}).status_code == 200

    return cpu_of(service, rename)


def cpu_of(service, action):
    def used():
        return sum(sum(process.cpu_times()[:4]) for process in service.server.family())

    before = used()
    action()
    return used() - before


def three_at_once(service, path, request):
    """Returns the peak of the web process together with those that it starts to read a file."""
    web = service.server.children("web")[-1]
    body, kind = encode_multipart_formdata({"request": json.dumps(request), "file": (path.name, path.read_bytes())})
    peaks = []
    done = threading.Event()

    def watch():
        while not done.wait(0.005):
            with suppress(psutil.NoSuchProcess):
                peaks.append(sum(one.memory_info().rss for one in (web, *web.children(recursive=True))) / 1e6)

    def send(_):
        return service.request("POST", SELECT, body=body, headers={"Content-Type": kind}).status_code

    with ThreadPoolExecutor(4) as pool:
        pool.submit(watch)
        try:
            assert list(pool.map(send, range(3))) == [200] * 3
        finally:
            done.set()
    name = f"three {path.suffix} files of {path.stat().st_size / 1e6:.0f} MB at once, peak of the web process"
    return Figure(name, max(peaks), "MB", at_most=1000)


class Browser:
    """A signed-in browser. It waits for a log's job as the page's script does."""

    def __init__(self, service):
        self.service = service
        self.cookies = SimpleCookie()
        self.get("/sign-in/")
        self.post(self.url, {"username": "admin", "password": service.password})

    def get(self, url):
        self._send("GET", url)

    def post(self, url, fields):
        token = {"csrfmiddlewaretoken": self.cookies["csrftoken"].value}
        body, kind = encode_multipart_formdata(pairs(fields | token))
        self._send("POST", url, body, {"Content-Type": kind})

    def submit(self, changes, path=None):
        form = re.search(r'<form id="select-form".*?</form>', self.html, re.DOTALL)[0]
        fields = dict(form_values(form, changes).lists())
        self.post("/", fields | ({"file": (path.name, path.read_bytes())} if path else {}))
        if re.search(r"data-reading\b", self.html):
            time.sleep(0.7)
            self.submit({"look": "1"})

    def recommended(self):
        return self.service.request("GET", f"/api/v1{self.url}").json()["recommended"]

    def _send(self, method, url, body=None, headers=None):
        cookies = "; ".join(f"{name}={cookie.value}" for name, cookie in self.cookies.items())
        answer = self.service.request(method, url, None, False, body, {"Cookie": cookies, **(headers or {})})
        for cookie in answer.headers.get_all("Set-Cookie", []):
            self.cookies.load(cookie)
        if "Location" in answer.headers:
            self._send("GET", answer.headers["Location"])
        else:
            assert answer.status_code == 200, (url, answer.status_code)
            self.url = url
            self.html = answer.text


def pairs(fields):
    return [(name, one) for name, value in fields.items() for one in (value if isinstance(value, list) else [value])]
