"""The largest honest requests that an anonymous user may send, and the worst ones known, within the limits or past."""

import io
import json
import math
from dataclasses import dataclass, field
from itertools import count
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np

from tests.support.robots import SIX_AXIS, beam, chain, joint, link, random_tree, urdf
from tests.support.service import ROOT

ANONYMOUS_BYTES = 10 * 2**20
MOST_SEGMENTS, MOST_FIELDS = 10_000, 80_000
SELECT, AXES, HEADROOM, INSPECT = (f"POST /api/v1/{name}/" for name in ("select", "select/axes", "headroom", "inspect"))
SELECT_PAGE, ROBOT_PAGE = "POST /", "POST /robot/"


@dataclass(frozen=True)
class Case:
    """`sent` is a JSON request for the API, and the fields of a form or of an address for a page."""

    route: str
    name: str
    sent: dict | list
    status: int = 200
    files: dict = field(default_factory=dict)


def fixture(name):
    return json.loads((ROOT / f"fixtures/{name}.json").read_text())


def text(header, row):
    """As many rows as an anonymous user may send."""
    lines, size = [header], len(header) + 1
    for number in count():
        line = row(number)
        if (size := size + len(line) + 1) > ANONYMOUS_BYTES:
            return "\n".join(lines).encode()
        lines.append(line)


def sample(n):
    return round(n / 1000, 3), round(20 * math.sin(n / 500), 2), round(400 * math.cos(n / 500), 1)


def positions(rows, stem, joints):
    clock = np.arange(rows) / 1000
    table = np.column_stack([clock, np.sin(clock[:, None] * np.linspace(1, 2, joints))])
    head = "time [s]," + ",".join(f"{stem}{k} position [rad]" for k in range(1, joints + 1))
    return head + "".join("\n" + ",".join(f"{value:.5f}" for value in row) for row in table.tolist())


def swollen_workbook():
    """It unpacks to 63 MB."""
    packed = io.BytesIO()
    with (
        ZipFile(ROOT / "tests/tables/field/merged-header.xlsx") as source,
        ZipFile(packed, "w", ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            rows = b"<row><c><v>1</v></c></row>" * (63_000_000 // 26)
            target.writestr(name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>"))
    return packed.getvalue()


def table_fields(name, rows):
    return {f"{name}[{index}].{column}": value for index, row in enumerate(rows) for column, value in row.items()}


ROW = {"duration_s": 0.1, "speed_rpm": 10, "torque_nm": 100, "radial_n": 50, "axial_n": 50, "moment_nm": 5}
ROWS = [ROW | {"speed_rpm": n % 40, "torque_nm": n % 700 - 300} for n in range(MOST_SEGMENTS)]
CONDITIONS = {name: value for name, value in fixture("examples/indexing").items() if name != "segments"}
CONDITIONS |= {"motor": fixture("examples/arm-with-motor")["motor"], "limit": 1000}
HEADER = "time (s),speed (rpm),torque (Nm)"
WITH_MOTOR = {"motor": {"max_speed_rpm": 4000, "peak_torque_nm": 60, "rated_torque_nm": 30, "inertia_kgm2": 0.002}}
WITH_MOTOR |= {"limit": 15}
LOGGED = {"robot": {"stop_time_s": 0.2}} | WITH_MOTOR
ROBOT = fixture("robots/pick-and-place")


def honest():
    log = text(HEADER, lambda n: ",".join(map(str, sample(n))))
    yield Case(SELECT, "10,000 segments", CONDITIONS | {"segments": ROWS, "load_inertia_kgm2": 20})
    yield Case(SELECT, "a 10 MB log", CONDITIONS, files={"file": log})
    yield Case(AXES, "a robot's 10 MB log", LOGGED, files={"urdf": SIX_AXIS, "file": positions(160_000, "a", 6)})
    yield Case(SELECT_PAGE, "10,000 segments on the page", table_fields("segments", ROWS), 302)


def worst():
    for cases in (requests, logs, robots, whole_ranges, forms, small_routes):
        yield from cases()


def requests():
    table = {
        "kind": "rotary_table",
        "axis": "horizontal",
        "bodies": [{"shape": "point", "mass_kg": 0.01, "offset_mm": 300, "height_mm": 50}] * 200,
        "move": {"angle_deg": 999_937, "time_s": 20_000, "profile": "s_curve", "returns": True},
    }
    tables = {"mix": [{"time_share": 0.05, "mechanism": table}] * 20}
    light = {"time_share": 0.05, "mechanism": table | {"bodies": [table["bodies"][0] | {"mass_kg": 2}]}}
    both = {"mix": [light] * 19 + [{"time_share": 0.05, "segments": ROWS[:9981]}]}
    typos = {f"{n}{'x' * 20}": 1 for n in range(15)}
    yield Case(SELECT, "an unknown key in each segment", {"segments": [ROW | {"torque": 1}] * MOST_SEGMENTS}, 400)
    yield Case(SELECT, "unknown keys in a mix", {"mix": [{"time_share": 0.05, "segments": [typos] * 500}] * 20}, 400)
    yield Case(SELECT, "only unknown keys", {f"k{n}": 1 for n in range(299_000)}, 400)
    yield Case(SELECT, "a list far too long", {"filters": {"models": [0] * 299_000}}, 400)
    yield Case(SELECT, "a mix of long moves", CONDITIONS | tables)
    yield Case(SELECT, "a mix of moves and segments", CONDITIONS | both)

    unit = CONDITIONS | {"model": "RV-160E"}
    yield Case(HEADROOM, "10,000 segments", unit | {"segments": ROWS})
    yield Case(HEADROOM, "a long move", unit | {"mechanism": table})
    yield Case(HEADROOM, "a mix of long moves", unit | tables)
    # Headroom that ends where a check becomes unknown must be found by halving, which takes the most trials.
    overhung = {"shape": "point", "mass_kg": 0.1, "offset_mm": 300, "height_mm": 1500}
    arm = table | {"bodies": [overhung] * 200, "move": table["move"] | {"time_s": 40_000}}
    cornered = {
        "model": "RV-160E",
        "external_load": {"axial_n": 6000, "moment_nm": 2000},
        "motor": {"max_speed_rpm": 1e5, "peak_torque_nm": 1e3, "rated_torque_nm": 1e3, "inertia_kgm2": 1e-4},
        "required_life_h": 1,
    }
    yield Case(HEADROOM, "a move, by halving", cornered | {"mechanism": arm})
    yield Case(HEADROOM, "a mix, by halving", cornered | both)


def logs():
    units = text("time,speed,torque", lambda n: "{} s,{} rpm,{} Nm".format(*sample(n)))
    quotes = text(HEADER, lambda n: '"{}","{}","{}"'.format(*sample(n)))
    names = ",".join(f"{number}{'_s' * 140}" for number in range(1500))
    wide = text(f"{HEADER},{names}", lambda n: f"{n},{n % 7},1{',1' * 1500}")
    for route in (SELECT, INSPECT):
        yield Case(route, "1500 long names", {"trace": {"time": "time (s)"}}, files={"file": wide})
        yield Case(route, "a unit in every cell", {}, files={"file": units})
        yield Case(route, "a workbook that unpacks to 63 MB", {}, 413, {"file": swollen_workbook()})
        yield Case(route, "quotes in every cell", {}, files={"file": quotes})
    yield Case(HEADROOM, "a unit in every cell", {"model": "RV-160E"}, files={"file": units})
    yield Case(AXES, "a unit in every cell", {}, files={"file": units})
    yield Case(SELECT_PAGE, "a log with a unit in every cell", {"way": "trace"}, files={"file": units})
    yield Case(SELECT_PAGE, "3 MB of pasted cells", {"pasted": units[: 3 * 2**20].decode()}, 200)


def robots():
    def swings(joints, degrees, count=1, **more):
        moves = [{"to_deg": [degrees * (1 - k % 2)] * joints, "time_s": 1000} for k in range(count)]
        return {"robot": {"moves": moves, "stop_time_s": 0.2, **more}} | WITH_MOTOR

    tree, nested = random_tree(1, 128, ["revolute"]), {f"j{129 - k}": (f"j{k}", 1, 0) for k in range(1, 65)}
    linkages = {"urdf": random_tree(1, 128, ["revolute"], nested)}
    long_arm = urdf(link(0), *(link(k, k) + joint(k, k - 1, k) for k in range(1, 36)))
    frames = [part for k in range(997) for part in (link(k, k + 1), joint(k, "tip", k, "fixed"))]
    yield Case(AXES, "128 axes", swings(128, 5100), files={"urdf": tree})
    yield Case(AXES, "64 nested linkages", swings(64, 5100), files=linkages)
    yield Case(AXES, "those on a log", LOGGED, files=linkages | {"file": positions(7800, "j", 64)})
    yield Case(AXES, "35 rounds for masses", swings(35, 500, add_reducer_masses=True), files={"urdf": long_arm})
    yield Case(AXES, "one axis, a million samples", swings(1, 660_000), files={"urdf": beam()})
    yield Case(AXES, "500 moves", swings(12, 10, 500), files={"urdf": random_tree(1, 12, ["revolute"])})
    yield Case(AXES, "1000 links and 80,000 tags", {}, files={"urdf": beam(*frames, "<a/>" * 80_000)})
    yield Case(AXES, "tags nested 49,000 deep", {}, 400, {"urdf": urdf("<link>" * 49_000, "</link>" * 49_000)})
    yield Case(ROBOT_PAGE, "128 axes", {}, files={"urdf": tree})
    cycles = ROBOT["robot"] | {"moves": ROBOT["robot"]["moves"] * 15}
    yield Case(HEADROOM, "a robot", {"robot": cycles, "model": "RV-500N", "axis": "a2"}, files={"urdf": SIX_AXIS})


def whole_ranges():
    """The searches, with a stop and a motor to find, at the most joints that each route takes."""
    request = {"robot": {"envelope": {}, "stop_time_s": 0.2}, "motor": {"search": {}}}
    yield Case(AXES, "the whole range of 48 joints", request, files={"urdf": chain(48)})
    for route in ("load-diagram/", "limits/", "joint_limits.yaml"):
        yield Case(AXES + route, "the example", request, files={"urdf": SIX_AXIS})
        yield Case(AXES + route, "16 joints", request, files={"urdf": chain(16)})


def forms():
    """A fault sends the whole form back."""
    faulty = [row | {"duration_s": "1,500 x"} for row in ROWS]
    one_field = [{"duration_s": 1}] * MOST_FIELDS
    products = {f"mix[{n}].segments[{row}].duration_s": 1 for n in range(20) for row in range(300)}
    lists = {"motor.ratios": "1 " * 10**6, "filters.models": "a," * 500_000}
    many_moves = table_fields("robot.moves", [{"time_s": 1}] * (MOST_FIELDS - 1))
    own_axes = [("of", "log"), *((name, f"j{n}") for n in range(24) for name in ("logged-axis", "own"))]
    yield Case(SELECT_PAGE, "10,000 faulty rows", table_fields("segments", faulty))
    yield Case(SELECT_PAGE, "300 faulty rows", table_fields("segments", faulty[:300]))
    yield Case(SELECT_PAGE, "80,000 rows", table_fields("segments", one_field))
    yield Case(SELECT_PAGE, "20 products of 300 rows", products | {"way": "mix"})
    yield Case(SELECT_PAGE, "a list of a million numbers", lists)
    yield Case(ROBOT_PAGE, "80,000 moves", many_moves | {"motion": "moves"})
    yield Case(ROBOT_PAGE, "24 axes with their own fields", own_axes)
    yield Case("POST /axes/from-select/", "80,000 rows", table_fields("segments", one_field))
    yield Case("POST /jobs/new/pairing/", "80,000 fields", table_fields("parts", one_field), 302)


def small_routes():
    yield Case("POST /api/v1/token/", "a 4 MB password", {"username": "admin", "password": "x" * 2**22}, 400)
    yield Case("POST /sign-in/", "a 4 MB password", {"username": "admin", "password": "x" * 2**22})
    yield Case("POST /api/v1/kinematics/", "unknown keys", {f"z{n}": 1 for n in range(200_000)}, 400)
    yield Case("GET /api/v1/reducers/", "60 search words", {"page_size": 1000, "search": " ".join(map(str, range(60)))})
    yield Case("GET /api/v1/reducers/", "every unit", {"page_size": 1000})
    yield Case("GET /catalog/", "1000 search words", {"search": " ".join(map(str, range(1000)))})
    yield Case("GET /api/v1/schema/", "as YAML", {"format": "yaml"})
    yield Case("GET /jobs/new/pairing/", "an input in the address", {"input": json.dumps({"parts": [{}] * 300})})
    yield Case("GET /typed-number/", "a long list", {"widget": "grid", "unit": "mm", "text": "1 in " * 5000})
    yield Case("GET /readyz", "as it is", {})
