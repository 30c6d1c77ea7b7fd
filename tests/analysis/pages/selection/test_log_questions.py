"""The File tab's questions, answered only with what the page offers. The right values are those of the samples."""

import json
import re
from html import unescape

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from analysis.models import Draft
from tests.analysis.pages.selection.conftest import FILES
from tests.tables.test_ros import states
from tests.tables.writers import bag

FIELD = FILES.parent / "field"
MOVE = (400.93, 10.35)


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr("analysis.reports.plots.svg", lambda plot: b"")


def upload(visitor, name):
    paths = sorted((FIELD / name).iterdir()) if (FIELD / name).is_dir() else [FIELD / name]
    files = [SimpleUploadedFile(path.name, path.read_bytes()) for path in paths]
    return visitor.post("/", {"way": "trace", "file": files})


def answer(page, step):
    """A step presses a button by its words, or picks from a drop-down by its name and the option's words."""
    if isinstance(step, str):
        return json.loads(unescape(re.search(rf'data-fill="([^"]*)">{step}', page.html)[1]))
    options = re.search(rf'<select name="trace.{step[0]}".*?</select>', page.html, re.DOTALL)[0]
    return {f"trace.{step[0]}": unescape(re.search(rf'value="([^"]+)"[^>]*>[^<]*{step[1]}', options)[1])}


@pytest.mark.parametrize(
    ("name", "steps", "means"),
    [
        ("row-per-joint.csv", [("axis", "shoulder")], MOVE),
        ("six-axis.csv", [("axis", "2"), "[^<]*rad/s, N·m"], MOVE),
        ("joint-states.db3", [("axis", "shoulder")], MOVE),
        ("two-runs.csv", [("run", "2")], (501.17, 5.175)),
        ("per-signal", ["s, rad/s, N·m"], MOVE),
        ("repeat-qty.csv", [("repeats", "Qty")], (467.15, 5.3846)),
        ("glitches.csv", ["Drop the spikes"], (400.44, 10.35)),
        ("mostly-idle.csv", ["Use the cycle"], MOVE),
        ("speed-against-position.csv", ["Take the speed from the position"], (401.0, 10.35)),
    ],
)
def test_the_page_offers_each_answer(visitor, name, steps, means):
    page = upload(visitor, name)
    for number, step in enumerate(steps, 1):
        chosen = answer(page, step)
        page.submit(chosen | ({"look": "1"} if number < len(steps) else {}))
    duty = Draft.objects.get().answer["duty"]
    assert (duty["mean_torque_nm"], duty["mean_speed_rpm"]) == pytest.approx(means, rel=2e-3)


def test_a_window_is_plotted_in_the_logs_time_and_can_be_undone(visitor):
    page = upload(visitor, "mostly-idle.csv").submit({"trace.start_s": "44", "trace.end_s": "0.8 min", "look": "1"})
    scale = json.loads(unescape(re.search(r'data-window="([^"]*)"', page.html)[1]))
    assert (scale["start"], scale["end"]) == pytest.approx((44, 48))
    assert answer(page, "Use the whole log") == {"trace.start_s": "", "trace.end_s": ""}


def test_the_page_asks_for_a_bags_topic_and_then_for_its_joint(visitor):
    content = bag([*states(topic="/left", effort=[1, 1, 1]), *states(topic="/right")])
    page = visitor.post("/", {"way": "trace", "file": SimpleUploadedFile("log.mcap", content)})
    for step in (("topic", "/right"), ("axis", "shoulder")):
        page = page.submit(answer(page, step))
    assert "400.9" in page.text


@pytest.mark.parametrize(
    ("line", "button"), [("0.25,10,NaN", "Treat [^<]*NaN"), ("Recording paused by the operator,,", "Skip")]
)
def test_a_cell_or_a_line_that_is_no_number_has_a_way_out(visitor, line, button):
    rows = [f"{step / 10},10,100" for step in range(90)]
    content = "\n".join(["time (s),speed (rpm),torque (Nm)", *rows[:3], line, *rows[3:]]).encode()
    page = visitor.post("/", {"way": "trace", "file": SimpleUploadedFile("log.csv", content)})
    assert "trace." not in page.text
    page.submit(answer(page, button))
    assert Draft.objects.get().answer["duty"]["mean_torque_nm"] == pytest.approx(100)


def test_a_file_with_no_speed_is_asked_for_a_constant_one(visitor):
    content = "\n".join(["time (s),torque (Nm)", *(f"{step / 10},100" for step in range(90))]).encode()
    page = visitor.post("/", {"way": "trace", "file": SimpleUploadedFile("log.csv", content)})
    assert "trace.constant_speed_rpm" in page.html.partition('id="file-options"')[0]
    page.submit({"trace.constant_speed_rpm": "30"})
    assert Draft.objects.get().answer["duty"]["mean_speed_rpm"] == pytest.approx(30)
