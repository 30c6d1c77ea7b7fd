import re

import pytest

from analysis.models import AxesDraft, Draft
from tests.analysis.pages.selection.conftest import FILES

ROWS = "".join(f"{step / 10},{10 + step % 5},200,0,50\n" for step in range(80))
LOG = f"time (s),speed 1 (rpm),torque 1 (Nm),speed 2 (rpm),torque 2 (Nm)\n{ROWS}".encode()


def all_axes(visitor):
    page = visitor.open("/").submit({"way": "trace"}, "two.csv", LOG)
    assert "Select for all 2 at once" in page.text
    return page.submit(to=re.search(r'formaction="([^"]*axes[^"]*)"', page.html)[1]).url


def test_an_axis_of_a_log_opens_as_an_ordinary_result(visitor, other):
    url = all_axes(visitor)
    page = visitor.open(f"{url}0/")
    assert "Mean torque Tm 200 N·m" in page.text
    assert "Radial force" not in page.text
    assert "times the load" in page.open(re.search(r'href="([^"]*/headroom/[^"]*)"', page.html)[1]).text
    assert other.open(f"{url}0/").status == 404


def test_an_axis_that_never_moves_has_a_page_and_no_design(visitor):
    page = visitor.open(f"{all_axes(visitor)}1/")
    assert page.status == 200
    assert "Design a reducer" not in page.text


SLIDE = FILES.with_name("misleading") / "slide-among-joints.txt"


def test_the_kind_of_one_joint_is_not_taken_for_the_next_axis(visitor):
    visitor.open("/?example=blank").submit({"way": "trace", "look": "1"}, SLIDE.name, SLIDE.read_bytes())
    visitor.submit({"trace.axis": "elbow", "trace.joint_kind": "turns", "look": "1"})
    assert visitor.value("trace.joint_kind") == "turns"

    visitor.submit({"trace.axis": "z_slide"})

    assert "may_slide" in [finding["code"] for finding in Draft.objects.get().answer["findings"]]


@pytest.mark.parametrize(
    ("axis", "kind", "code"), [("elbow", "turns", "may_slide"), ("z_slide", "slides", "axis_slides")]
)
def test_the_kind_of_one_joint_is_not_taken_for_all_axes(visitor, axis, kind, code):
    visitor.open("/?example=blank").submit({"way": "trace", "look": "1"}, SLIDE.name, SLIDE.read_bytes())

    visitor.submit({"trace.axis": axis, "trace.joint_kind": kind}, to="/axes/from-select/")

    axes = {axis["name"]: axis for axis in AxesDraft.objects.get().result["axes"]}
    assert axes["elbow"]["recommended"]
    assert code in [finding["code"] for finding in axes["z_slide"]["findings"]]
