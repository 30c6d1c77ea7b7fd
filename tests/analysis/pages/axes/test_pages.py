import html
import io
import json
import re
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from analysis.models import AxesDraft, AxisSet, Job, Project, Upload
from analysis.pages.axes.handovers import TO_ANOTHER_ROBOT
from analysis.robots import service
from rvselect.urdf.templates import TEMPLATES
from tests.support.handover import assert_complete
from tests.support.jobs import messages  # noqa: F401
from tests.support.pages import form_values
from tests.support.robots import SIX_AXIS, beam, joint, link, read
from tests.support.service import ROOT

pytestmark = pytest.mark.django_db

LOG = ROOT / "tests/tables/field/six-axis.csv"
UNITS = {"time_unit": "s", "speed_unit": "rad/s", "torque_unit": "Nm"}
# Of the example, by Pinocchio: the mean torques of its cycle, and the peak torques over its whole range.
CYCLE_NM = [526.39, 1807.8, 699.10, 85.748, 47.296, 4.3212]
RANGE_NM = [2866.3, 4675.2, 2328.6, 433.17, 511.90, 41.22]
ONLY_MOVES = {"motion": "moves", "whole-range": None}
MASSLESS = re.sub(r"<inertial>.*?</inertial>", "", SIX_AXIS, flags=re.DOTALL)


def urdf_file(text=SIX_AXIS):
    return SimpleUploadedFile("mine.urdf", text.encode())


def lift_log(heading="lift position [deg]"):
    rows = [f"{step / 50},{20 + step}" for step in range(60)]
    return SimpleUploadedFile("log.csv", "\n".join([f"time [s],{heading}", *rows]).encode())


def fields_of(page, form="axes-form"):
    values = form_values(re.search(rf'<form id="{form}".*?</form>', page.text, re.DOTALL)[0])
    return {name: texts[0] if len(texts) == 1 else texts for name, texts in values.lists()}


def send(client, page, changes=None, **more):
    """Posts a page's form as a browser would. None leaves a field out."""
    fields = fields_of(page) | (changes or {}) | more
    return client.post("/robot/", {name: value for name, value in fields.items() if value is not None})


def latest():
    return AxesDraft.objects.latest("created")


def torques(result, which):
    return [axis["duty"][f"{which}_torque_nm"] for axis in result["axes"]]


def told(page):
    return " ".join(str(message) for message in page.context["messages"])


def test_the_example_is_sized_over_its_whole_range_in_one_click(client):
    page = client.get(send(client, client.get("/robot/"))["Location"])

    assert torques(latest().result, "peak") == pytest.approx(RANGE_NM, rel=5e-3)
    assert len(re.findall(r'<a href="/axes/[\w-]+/\d/">Open</a>', page.text)) == 6
    assert not re.search(r'<details class="card report"[^>]* open', page.text)


def test_the_forms_robot_is_drawn(client):
    page = send(client, client.get("/robot/"), urdf=urdf_file(beam()))
    assert b"lift" in client.get(re.search(r'src="(/robot/drawing[^"]*)"', page.text)[1]).content


def test_a_result_leads_on_to_a_motor_for_every_axis(client):
    result = client.get(send(client, client.get("/robot/?template=positioner"))["Location"])
    send(client, client.get(html.unescape(re.search(r'href="([^"]*find-motors[^"#]*)', result.text)[1])))
    assert all(axis["candidates"][0]["drive"]["motor_model"] for axis in latest().result["axes"])


def test_the_examples_cycle_is_one_tab_away(client):
    send(client, client.get("/robot/"), ONLY_MOVES)
    assert torques(latest().result, "mean") == pytest.approx(CYCLE_NM, rel=2e-3)
    assert latest().result["robot"]["envelope"] is None


@pytest.mark.slow
def test_the_table_of_joints_reaches_the_request_and_comes_back(client):
    typed = {"urdf_joints.a2.upper": "30", "urdf_joints.a1.speed": "90", "urdf_joints.a3.ramp_s": "0.8"}
    typed |= {"robot.envelope.ramp_s": "0.6", "urdf_joints.a1.model": "RV-500N"}
    send(client, client.get("/robot/"), typed)

    result = latest().result
    a1, a2, a3 = result["robot"]["envelope"]["joints"][:3]
    assert (a1["speed_per_s"], a1["ramp_s"], a3["ramp_s"]) == pytest.approx((90, 0.6, 0.8))
    assert (a2["lower"], a2["upper"]) == pytest.approx((-110, 30), abs=0.01)
    assert result["axes"][0]["fixed_model"] == "RV-500N"
    first = latest().request
    send(client, client.get(f"/robot/?draft={latest().pk}"))
    assert latest().request == first


@pytest.mark.parametrize(
    ("cell", "text"),
    [("a2.lower", "120"), ("a3.speed", "0"), ("a4.ramp_s", "0"), ("a5.upper", "far"), ("a1.model", "RV-1")],
)
def test_an_impossible_figure_is_shown_in_its_cell(client, cell, text):
    page = send(client, client.get("/robot/"), {f"urdf_joints.{cell}": text})
    assert [part.path for part, _, _ in page.context["form"].errors] == [f"urdf_joints.{cell}"]


@pytest.mark.parametrize("kind", TEMPLATES)
@pytest.mark.slow
def test_a_template_gives_an_answer_and_its_urdf(client, kind):
    page = send(client, client.get("/robot/"), source=kind, look="1")
    download = send(client, page, {"download-urdf": "1"})
    address = send(client, page)["Location"]

    result = latest().result
    assert [axis["name"] for axis in result["axes"]] == [one.name for one in TEMPLATES[kind].joints if not one.slides]
    assert all(axis["recommended"] for axis in result["axes"])
    assert latest().request["robot"]["payload"]["mass_kg"] == TEMPLATES[kind].example_payload_kg
    assert client.get(f"{address}allows/robot.urdf").content == download.content


def test_link_masses_take_the_place_of_the_examples_total(client):
    masses = {"positioner_joints.tilt.mass_kg": "110", "positioner_joints.turn.mass_kg": "100 lb"}
    page = client.get("/robot/?template=positioner")
    download = send(client, page, masses | {"download-urdf": "1"})
    send(client, page, masses)

    assert not latest().result["robot"]["masses_estimated"]
    assert read(download.content).robot.links["table"].mass_kg == pytest.approx(45.359237)


def test_changing_ones_mind_about_a_template_loses_nothing(client):
    typed = {"robot.template.forearm_mm": "33 in", "six_axis_joints.a2.speed": "99", "robot.payload.mass_kg": "7"}
    scara = send(client, client.get("/robot/?template=six_axis"), typed, source="scara", look="1")
    again = send(client, send(client, scara, look="1"), source="six_axis", look="1")

    assert fields_of(scara)["robot.payload.mass_kg"] == "7"
    assert typed.items() <= fields_of(again).items()


def test_a_urdf_with_no_masses_asks_for_the_total(client):
    page = send(client, client.get("/robot/"), urdf=urdf_file(MASSLESS))
    refused = send(client, page)
    assert [part.path for part, _, _ in refused.context["form"].errors] == ["robot.mass_kg"]

    send(client, refused, {"robot.mass_kg": "414.5"})
    assert "masses_estimated" in [finding["code"] for finding in latest().result["findings"]]


def test_a_first_urdf_keeps_what_was_typed_and_nothing_of_the_example(client):
    page = send(
        client, client.get("/robot/"), {"robot.payload.mass_kg": "44 lb"}, urdf=urdf_file(), max_tilt_arcmin="2"
    )
    assert fields_of(page)["robot.payload.mass_kg"] == "44 lb"
    assert "Payload, Centre of mass" in told(page)

    send(client, page)
    payload = {"mass_kg": pytest.approx(19.958, abs=1e-3), "link": "tool0"}
    assert latest().request["robot"] == {"payload": payload, "envelope": {}}
    assert latest().request.keys() - {"motor"} == {"robot", "max_tilt_arcmin"}


def test_every_field_goes_on_to_another_robot():
    assert_complete(TO_ANOTHER_ROBOT)


@pytest.fixture
def saved_arm(client, owner):
    """The example with its moves, and with a3 given a range, a unit and fields of its own."""
    client.force_login(owner)
    page = send(client, client.get("/robot/"), own="a3", look="1")
    typed = {"axes.a3.flange_offset_mm": "-80", "urdf_joints.a3.speed": "120", "urdf_joints.a3.model": "RV-160N"}
    client.post(send(client, page, typed, motion="moves", own="a3")["Location"] + "save/", {"name": "Arm"})
    return AxisSet.objects.current().get()


@pytest.mark.slow
def test_a_replaced_urdf_with_a_renamed_joint_and_link_keeps_every_input(client, saved_arm):
    def renamed(text):
        return text.replace('"a3"', '"elbow_joint"').replace('"tool0"', '"tcp"')

    page = client.get(f"/robot/?saved={saved_arm.pk}")
    page = send(client, page, urdf=urdf_file(renamed(SIX_AXIS)))
    assert "'a3' is now 'elbow_joint'" in told(page)

    send(client, page)
    assert latest().request == json.loads(renamed(json.dumps(saved_arm.request)))


@pytest.mark.slow
def test_a_replaced_urdf_that_lacks_a_joint_or_a_link_says_what_is_left_behind(client, saved_arm):
    fewer = SIX_AXIS.replace('"a3" type="revolute"', '"a3" type="fixed"').replace('"tool0"', '"tcp"')
    fewer = fewer.replace("</robot>", link("camera") + joint("mount", "base", "camera", "fixed") + "</robot>")
    page = send(client, client.get(f"/robot/?saved={saved_arm.pk}"), urdf=urdf_file(fewer))
    assert all(words in told(page) for words in ("Axes, a3", "Moves, a3", "Payload, Link"))

    send(client, page)
    robot = latest().request["robot"]
    assert (robot["payload"]["mass_kg"], robot["payload"]["link"]) == (35, "flange")
    assert robot["moves"][1]["to_deg"] == {"a1": 60, "a2": 25, "a4": 70, "a5": 60, "a6": 120}


def test_a_log_does_not_replace_the_users_moves(client):
    page = send(client, client.get("/robot/"), urdf=urdf_file(beam()))
    page = send(client, page, {"robot.moves[0].time_s": "7.5", "motion": "moves"}, file=lift_log())
    assert fields_of(page)["motion"] == "log"
    send(client, page)
    assert latest().result["robot"]["motion"]["source"] == "log"

    send(client, client.get(f"/robot/?draft={latest().pk}"), motion="moves")
    assert latest().request["robot"]["moves"][0]["time_s"] == 7.5
    assert latest().file is None


def test_a_replaced_log_keeps_its_choices_but_not_its_window(client):
    page = send(client, send(client, client.get("/robot/"), urdf=urdf_file(beam())), file=lift_log("lift position"))
    page = send(client, page, {"trace.position_unit": "deg", "trace.end_s": "1"}, file=lift_log("lift position"))
    assert (fields_of(page)["trace.position_unit"], fields_of(page)["trace.end_s"]) == ("deg", "")


def test_a_look_shows_the_form_again_as_it_was(client):
    page = send(client, client.get("/robot/"), {"robot.payload.mass_kg": "400 lb"}, urdf=urdf_file())
    assert fields_of(send(client, page, look="1")) | {"csrfmiddlewaretoken": ""} == fields_of(page) | {
        "csrfmiddlewaretoken": ""
    }
    assert not AxesDraft.objects.exists()


def test_an_expired_urdf_never_gives_way_to_the_example(client):
    page = send(client, client.get("/robot/"), urdf=urdf_file(beam()))
    Upload.objects.all().delete()
    assert send(client, send(client, page)).context["form"].errors
    assert not AxesDraft.objects.exists()


def test_a_broken_urdf_or_move_is_named_and_what_was_typed_stays(client):
    start = client.get("/robot/")

    page = send(client, start, urdf=urdf_file("<robot><link"), required_life_h="12345")
    assert "XML" in page.text
    assert fields_of(page)["required_life_h"] == "12345"
    assert "Moves, row 2, To, a3" in send(client, start, {"robot.moves[1].to_deg.a3": "far"}, motion="moves").text


def test_the_page_names_the_command_for_xacro(client):
    text = (ROOT / "tests/urdf/files/arm.urdf.xacro").read_text()
    ((_, _, message),) = send(client, client.get("/robot/"), urdf=urdf_file(text)).context["form"].errors
    assert "--write-urdf" in message


def test_one_axis_gets_fields_of_its_own_in_sight_and_loses_them_again(client):
    page = send(client, client.get("/robot/"), own="a2", look="1")
    assert page.context["focus"] == "field-axes-a2"
    send(client, page, ONLY_MOVES | {"own": "a2", "axes.a2.flange_offset_mm": "-80"})

    assert latest().request["axes"] == {"a2": {"flange_offset_mm": -80}}
    assert latest().result["axes"][1]["loads"]["peak_moment_nm"] == pytest.approx(905.86, rel=2e-3)
    assert "axes.a2.flange_offset_mm" not in fields_of(send(client, page, {"own": "a2", "drop-own": "a2"}))


def test_an_axis_with_its_own_ratio_keeps_the_filters_for_all_axes(client):
    page = send(client, client.get("/robot/"), own="a2", look="1")
    send(client, page, ONLY_MOVES | {"own": "a2", "axes.a2.filters.ratio": "121", "filters.max_mass_kg": "90"})
    assert latest().request["axes"]["a2"]["filters"] == {"ratio": 121, "max_mass_kg": 90}

    send(client, client.get(f"/robot/?draft={latest().pk}"), {"filters.max_mass_kg": "80"})
    assert latest().request["axes"]["a2"]["filters"] == {"ratio": 121, "max_mass_kg": 80}


def test_a_load_inertia_that_is_offered_is_taken(client):
    send(client, client.get("/robot/"), ONLY_MOVES, load_inertia_kgm2="5")
    assert latest().request["load_inertia_kgm2"] == 5


@pytest.mark.slow
def test_a_saved_robot_is_edited_on_a_copy(client, saved_arm):
    address = send(client, client.get(f"/robot/?saved={saved_arm.pk}"), {"robot.payload.mass_kg": "70"})["Location"]
    assert AxisSet.objects.get(pk=saved_arm.pk).request["robot"]["payload"]["mass_kg"] == 35
    client.post(f"{address}save/", {"name": "Arm", "update": "1"})

    updated = AxisSet.objects.get(pk=saved_arm.pk)
    assert updated.request["robot"]["payload"]["mass_kg"] == 70
    assert torques(updated.result, "mean")[1] > 1.1 * CYCLE_NM[1]
    assert updated.urdf.read() == service.EXAMPLE_URDF.read_bytes()


def test_a_robot_saved_through_the_api_opens_on_the_form_with_the_same_result(client, owner, owner_api):
    envelope = {"speed_deg_s": 40, "ramp_s": [0.3], "range_deg": {"lift": [-30, 60]}, "moving_share": 0.2}
    request = {"name": "Beam", "robot": {"envelope": envelope}, "max_tilt_arcmin": 50}
    request["axes"] = {"lift": {"max_tilt_arcmin": None, "stage": {"ratio": 2, "efficiency": 0.9}}}
    owner_api.post("/api/v1/axis-sets/", {"urdf": urdf_file(beam()), "request": json.dumps(request)}, "multipart")
    saved = AxisSet.objects.get()
    client.force_login(owner)

    page = client.get(f"/robot/?saved={saved.pk}")
    assert "Axis lift" in told(page)
    send(client, page)
    assert latest().result["axes"][0]["duty"] == saved.result["axes"][0]["duty"]


@pytest.mark.slow
def test_a_result_shows_what_its_units_allow(client):
    address = send(client, client.get("/robot/?template=positioner"))["Location"]
    assert f"{address}allows/load-diagram" in client.get(address).text

    assert client.get(f"{address}allows/load-diagram").context["section"].key == "load-diagram"
    assert client.get(f"{address}allows/limits").context["section"].key == "limits"
    assert b"joint_limits:" in client.get(f"{address}allows/joint_limits.yaml").content
    book = load_workbook(io.BytesIO(client.get(f"{address}allows/data-sheet.xlsx").content))
    assert "Quickest ramp (s)" in {cell for sheet in book for row in sheet.values for cell in row}


@pytest.mark.usefixtures("messages")
def test_too_much_work_becomes_a_job_whose_input_opens_again(client, owner, monkeypatch):
    monkeypatch.setattr(service, "AT_ONCE", 10)
    monkeypatch.setattr("analysis.robots.size.AT_ONCE", 10)
    assert send(client, client.get("/robot/"), motion="moves")["Location"].startswith("/sign-in/")

    client.force_login(owner)
    address = send(client, client.get("/robot/?kept=1"))["Location"]

    job = Job.objects.get(kind="robot")
    assert address == f"/jobs/{job.pk}/"
    assert fields_of(client.get(f"/robot/?job={job.pk}"))["robot.payload.mass_kg"] == "35"


@pytest.mark.usefixtures("messages")
@pytest.mark.slow
def test_an_edit_that_becomes_a_job_stays_out_of_the_project(client, owner, saved_arm, monkeypatch):
    AxisSet.objects.update(project=Project.objects.create(owner=owner, name="Cell"))
    monkeypatch.setattr(service, "AT_ONCE", 10)
    monkeypatch.setattr("analysis.robots.size.AT_ONCE", 10)

    send(client, client.get(f"/robot/?saved={saved_arm.pk}"))
    send(client, client.get(f"/robot/?job={Job.objects.get().pk}"))

    assert list(Job.objects.values_list("name", "project")) == [("Arm", None)] * 2


def test_the_file_tab_goes_on_to_every_axis(client):
    with LOG.open("rb") as file:
        page = client.post("/", {"way": "trace", "file": file})
    chosen = {f"trace.{name}": unit for name, unit in UNITS.items()} | {"trace.axis": "2"}

    address = client.post("/axes/from-select/", fields_of(page, "select-form") | chosen)["Location"]

    draft = latest()
    assert address == f"/axes/{draft.pk}/"
    assert torques(draft.result, "mean") == pytest.approx([180.42, 400.93, 220.51, 48.112, 32.075, 12.028], rel=1e-4)
    assert send(client, client.get(f"/robot/?draft={draft.pk}"), required_life_h="9000").status_code == 302


def test_the_chosen_torque_column_goes_on_to_every_axis(client):
    with Path(__file__).with_name("command-and-actual.csv").open("rb") as file:
        page = client.post("/", {"way": "trace", "file": file})
    chosen = UNITS | {"speed_unit": "rpm", "axis": "J1", "torque": "J1_trq_cmd"}

    client.post(
        "/axes/from-select/", fields_of(page, "select-form") | {f"trace.{name}": chosen[name] for name in chosen}
    )

    assert torques(latest().result, "mean") == pytest.approx([193.1, 193.1 / 2], rel=1e-3)


@pytest.mark.slow
def test_the_api_saves_a_log_selects_again_and_prints_it_in_its_project(owner_api, monkeypatch):
    monkeypatch.setattr("analysis.reports.plots.of", lambda document: [])
    project = owner_api.post("/api/v1/projects/", {"name": "Cell"}).json()["id"]
    with LOG.open("rb") as file:
        parts = {"file": file, "request": json.dumps({"name": "Arm", "project": project, "trace": UNITS})}
        address = f"/api/v1/axis-sets/{owner_api.post('/api/v1/axis-sets/', parts, format='multipart').json()['id']}/"

    edited = owner_api.patch(address, {"required_life_h": 50000}).json()

    assert [axis["required_life_h"] for axis in edited["result"]["axes"]] == [50000] * 6
    assert owner_api.get(f"{address}file/").getvalue() == LOG.read_bytes()
    assert owner_api.patch(address, {"required_life_h": -1}).status_code == 400
    assert owner_api.get(f"{address}report.xlsx?axis=7").status_code == 400
    for report in (f"{address}report.xlsx", f"{address}report.xlsx?axis=2", f"/api/v1/projects/{project}/report.xlsx"):
        book = load_workbook(io.BytesIO(owner_api.get(report).content))
        cells = [cell for sheet in book for row in sheet.values for cell in row]
        assert {"Cell", edited["result"]["axes"][1]["recommended"]} <= set(cells)
