"""What was asked for a robot or a log, as blocks of a document: a few lines for page one, and every input."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.reports.document import Block, Cell, Column, Fact, Facts, Note, Table
from analysis.robots.records import (
    AxisRequest,
    CarriedRequest,
    JointRangeFacts,
    MotionFacts,
    PoseRequest,
    RobotAnswer,
    RobotRequest,
    StoredAxes,
)
from analysis.robots.serializers import FITTING_FIELDS
from analysis.robots.templates import template_dimensions
from analysis.selection import layout
from rvselect.mechanics.notation import figure, percent
from rvselect.urdf.templates import TEMPLATES

MOTIONS = {"moves": "the given moves", "generic": "a generic test cycle", "log": "a log of its positions"}
UNITS = {"deg": "°", "mm": "mm"}


def machine_note(result: StoredAxes, log_name: str) -> Note:
    """Returns the machine, its load and its work in a few sentences."""
    axes = result["axes"]
    count = "one axis" if len(axes) == 1 else f"{len(axes)} axes"
    lives = sorted({axis["required_life_h"] for axis in axes})
    life = f"The required life is {' to '.join(figure(hours, 6) for hours in dict.fromkeys([lives[0], lives[-1]]))} h."
    robot = result["robot"]
    if robot is None:
        logged = next((axis for axis in axes if axis["trace"]), None)
        if logged is None or logged["trace"] is None:
            return Note(f"A machine with {count}, from a log. {life}")
        source = f"the log {log_name}" if log_name else "a log"
        return Note(f"A machine with {count}, from {source}: {layout.window_text(logged['trace'])}. {life}")
    given = result["request"].get("robot", {})
    template = given.get("template")
    name = f"The robot '{robot['name']}'" if robot["name"] else "The robot"
    if template:
        name = f"The robot, from the template “{TEMPLATES[template['kind']].label}”,"
    mass = f"{figure(given.get('mass_kg') or robot['mass_kg'])} kg"
    if robot.get("masses_estimated"):
        mass += ", from which its links' masses are estimated"
    sentences = [f"{name} has {count} and weighs {mass}.", f"Its base is taken as fixed, {_mounting(given)}."]
    return Note(" ".join([*sentences, _load_sentence(given), _work_sentence(robot, log_name), life]))


def _mounting(given: RobotRequest) -> str:
    down = np.array(given.get("gravity", [0.0, 0.0, -1.0]))
    upright = -down[2] / np.linalg.norm(down)
    if abs(upright) > 0.999:
        return "on the floor" if upright > 0 else "on the ceiling"
    return f"with gravity along {_numbers(down.tolist())}"


def _load_sentence(given: RobotRequest) -> str:
    loads = [
        f"a {name} of {figure(held['mass_kg'], 6)} kg at {_numbers(held.get('centre_mm', [0, 0, 0]))} mm"
        for name, held in _carried(given).items()
    ]
    return f"It carries {' and '.join(loads)}." if loads else "It carries no tool and no payload."


def _work_sentence(robot: RobotAnswer, log_name: str) -> str:
    motion = robot["motion"]
    source = f"the log {log_name}" if log_name else MOTIONS[motion["source"]]
    cycle = f"{source} ({figure(motion.get('cycle_s'))} s)"
    envelope = robot.get("envelope")
    if not envelope:
        return f"It is sized for {cycle} only, and not for its whole range."
    ramps = sorted({joint["ramp_s"] for joint in envelope["joints"]})
    ramp = " to ".join(figure(seconds) for seconds in dict.fromkeys([ramps[0], ramps[-1]]))
    tour = envelope["tour"]
    if tour:
        cycle = f"a tour of random moves for {percent(tour['moving_share'])} of the time"
    return f"Its peaks are the worst over its whole range, with ramps of {ramp} s, and its life comes from {cycle}."


def _carried(given: RobotRequest) -> dict[str, CarriedRequest]:
    held = {"tool": given.get("tool"), "payload": given.get("payload")}
    return {name: one for name, one in held.items() if one}


def input_blocks(result: StoredAxes) -> list[Block]:
    """Returns every input that holds for all axes."""
    request = result["request"]
    robot = result["robot"]
    blocks = list(_robot_blocks(robot, request.get("robot", {}))) if robot else []
    life = {} if "service_life" in request or "required_life_h" in request else {"required_life_h": 6000.0}
    shared = {name: value for name, value in request.items() if name not in ("robot", "axes")}
    return [*blocks, *layout.input_blocks(life | shared)]


def _robot_blocks(robot: RobotAnswer, given: RobotRequest) -> Iterator[Block]:
    yield Facts(list(_robot_facts(robot, given)), "Robot")
    template = given.get("template")
    if template:
        kind = TEMPLATES[template["kind"]]
        sizes = template_dimensions(template)
        facts = [Fact(one.label, sizes[one.name], "mm", one.meaning, 6) for one in kind.dimensions]
        yield Facts(facts, f"Dimensions: {kind.label}")
    envelope = robot.get("envelope")
    if envelope:
        yield _range_table(robot, envelope["joints"])
    if "moves" in robot["motion"] and not (envelope and envelope["tour"]):
        yield _move_table(robot, "payload" in given)
    yield from _log_facts(robot["motion"])


def _robot_facts(robot: RobotAnswer, given: RobotRequest) -> Iterator[Fact]:
    yield Fact("Name in the URDF", robot["name"] or None)
    if "mass_kg" in given:
        yield Fact("Total mass", given["mass_kg"], "kg", "its links' masses are estimated from this")
    else:
        yield Fact("Mass of its links", robot["mass_kg"], "kg")
    for name, held in _carried(given).items():
        note = f"at {_numbers(held.get('centre_mm', [0, 0, 0]))} mm in {held.get('link', robot['tool_link'])}"
        if "inertia_kgm2" in held:
            note += f"; inertia {_numbers(held['inertia_kgm2'])} kg·m²"
        yield Fact(name.capitalize(), held["mass_kg"], "kg", note, 6)
    yield Fact("Direction of gravity", _numbers(given.get("gravity", [0, 0, -1])))
    envelope = robot.get("envelope")
    tour = envelope["tour"] if envelope else None
    if tour:
        slowed = f"a controller slows them by {percent(tour['slowed_by'])} to keep within the peaks"
        yield Fact("Motion", f"A tour of {tour['moves']} random moves", note=slowed)
        yield Fact("Share of the time in motion", 100 * tour["moving_share"], "%")
    else:
        motion = robot["motion"]
        yield Fact("Motion", MOTIONS[motion["source"]].capitalize(), note=f"{figure(motion.get('cycle_s'))} s")
    yield Fact("Reducers' masses", "added to the links" if given.get("add_reducer_masses") else "part of the links")
    if "stop_time_s" in given:
        yield Fact("Emergency stopping time", given["stop_time_s"], "s")
    if "stop_count" in given:
        yield Fact("Expected stops", given["stop_count"])


def _range_table(robot: RobotAnswer, ranges: Sequence[JointRangeFacts]) -> Table:
    masses = {joint["name"]: joint["link_mass_kg"] for joint in robot["joints"]}
    unit = " or ".join(dict.fromkeys(UNITS[joint["unit"]] for joint in ranges))
    columns = [
        Column("Joint"),
        Column("From", unit),
        Column("To", unit),
        Column("Top speed", f"{unit} per s"),
        Column("Ramp", "s"),
        Column("Its link", "kg"),
    ]
    rows: list[list[Cell]] = [
        [one["name"], one["lower"], one["upper"], one["speed_per_s"], one["ramp_s"], masses.get(one["name"])]
        for one in ranges
    ]
    return Table("The whole range", columns, rows, len(rows))


def _move_table(robot: RobotAnswer, has_payload: bool) -> Table:
    motion = robot["motion"]
    rows: list[list[Cell]] = [["Start", _pose(motion.get("start_deg", {})) or "all at zero", None, None, None, None]]
    for number, move in enumerate(motion["moves"], 1):
        times = [move["time_s"], move.get("ramp_s", move["time_s"] / 3), move.get("dwell_s", 0)]
        rows.append([str(number), _pose(move["to_deg"]), *times, move["loaded"] and has_payload])
    unit = " or ".join(dict.fromkeys(UNITS[joint["unit"]] for joint in robot["joints"]))
    time_columns = [Column(label, "s") for label in ("Time", "Ramp", "Dwell")]
    return Table("Moves", [Column("Move"), Column(f"Joint positions ({unit})"), *time_columns, Column("Payload")], rows)


def _log_facts(motion: MotionFacts) -> Iterator[Facts]:
    """Yields the columns and the window that a robot's positions were read from."""
    columns = motion.get("columns") or motion.get("log_names") or {}
    facts = [Fact(f"Position of {joint}", str(heading)) for joint, heading in columns.items()]
    if facts:
        window = motion.get("window", {})
        start = Fact("Window from", window.get("start_s") or 0, "s", digits=6)
        end = Fact("Window to", window["end_s"], "s", digits=6) if window.get("end_s") else Fact("Window to", "the end")
        yield Facts([*facts, start, end], "From the log")


def own_input_blocks(own: AxisRequest) -> Iterator[Block]:
    """Yields the inputs that hold for one axis alone."""
    stage = own.get("stage")
    facts = [
        Fact("Unit", own.get("model"), note="given, and not chosen"),
        Fact("Flange offset", own.get("flange_offset_mm"), "mm", "from the joint's origin"),
        Fact("Stage ratio", stage["ratio"] if stage else None),
        Fact("Stage efficiency", stage["efficiency"] if stage else None),
        Fact("Friction", own.get("friction_nm"), "N·m"),
        Fact("Viscous friction", own.get("viscous_friction_nm_per_rpm"), "N·m/rpm"),
    ]
    given = [fact for fact in facts if fact.value is not None]
    if given:
        yield Facts(given, "Fitting")
    if own.get("counterbalance"):
        rows = [[row["angle_deg"], row["torque_nm"]] for row in own["counterbalance"]]
        yield Table("Counterbalance", [Column("Angle", "°", 6), Column("Torque", "N·m", 6)], rows)
    others = {
        name: value for name, value in own.items() if value is not None and name not in (*FITTING_FIELDS, "model")
    }
    if others:
        yield from layout.input_blocks(others)


def _pose(pose: PoseRequest) -> str:
    if isinstance(pose, list):
        return _numbers(pose)
    return ", ".join(f"{name} {figure(position, 6)}" for name, position in pose.items())


def _numbers(values: Sequence[float]) -> str:
    return ", ".join(figure(value, 6) for value in values)
