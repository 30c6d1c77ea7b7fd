"""What a set of tooth counts does. It is answered at once, and is also a section of every design kind's document."""

from functools import partial

from rest_framework import serializers

from analysis.kinds.design import plots, tables
from analysis.kinds.design.fields import ADVANCED, EfficienciesSerializer, power_field, speed_field, torque_field
from analysis.kinds.design.geometry import TeethSerializer
from analysis.kinds.design.records import (
    Named,
    Request,
)
from analysis.reports.document import Block, Document, Fact, Facts, Note, Plot, Section
from rvselect.mechanics.design import Efficiencies, solve_train
from rvselect.mechanics.design.kinematics import Kinematics
from rvselect.mechanics.notation import figure

EXAMPLE = {"z1": 20, "z2": 55, "z5": 40, "power_kw": 2.26, "output_speed_rpm": 15}


class KinematicsSerializer(TeethSerializer):
    """Give at most one speed and one load. With no speed, the members' speeds are for 1 rpm at the output."""

    fixed = serializers.ChoiceField(
        [("housing", "Housing"), ("carrier", "Carrier")],
        label="Fixed member",
        default="housing",
        help_text="The other one is the output.",
    )
    input_speed_rpm = speed_field("Input speed", help_text="Give this or the output speed.")
    output_speed_rpm = speed_field()
    power_kw = power_field()
    output_torque_nm = torque_field()
    efficiencies = EfficienciesSerializer(label="Efficiencies", required=False, style=ADVANCED)


def solve(given: Request) -> Kinematics:
    """Returns the ratios, speeds and power flow for a validated request."""
    plain = dict(given)
    parts = Efficiencies(**plain.pop("efficiencies", {}))
    return solve_train(**plain, efficiencies=parts)


def document(given: Request) -> Document:
    """Lays a tooth set's kinematics out for reading."""
    train = solve(given)
    output = "carrier turns with" if train.fixed == "housing" else "housing turns against"
    torque = "" if train.output_torque_nm is None else f", and gives {figure(train.output_torque_nm)} N·m"
    headline = Note(
        f"With the {train.fixed} fixed, the {output} the sun at a ratio of {figure(abs(train.ratio), 6)} "
        "and an efficiency "
        f"of {100 * train.efficiency:.1f} %{torque}.",
        "info",
    )
    has_speed = given.keys() & {"input_speed_rpm", "output_speed_rpm"}
    notes = [] if has_speed else [Note("No speed was given, so these are for 1 rpm at the output.")]
    sections = [
        Section("Ratios and power flow", _flow(given, train)),
        Section("Speeds", [*notes, _speeds(train)]),
    ]
    return Document("Kinematics", headline, sections, [tables.TRAIN_SOURCE])


def train_blocks(teeth: Named, load: Named) -> list[Block]:
    """Returns a tooth set's power flow and speeds for a job's document.

    `load` holds the output's torque and speed, and the efficiencies.
    """
    given = {name: teeth[name] for name in ("z1", "z2", "z5")}
    given |= {name: load[name] for name in ("output_torque_nm", "output_speed_rpm", "efficiencies")}
    train = solve(given)
    return [*_flow(given, train), _speeds(train, "Speeds, signed like the sun's")]


def _flow(given: Request, train: Kinematics) -> list[Block]:
    """Returns the ratios, torques and power shares with their formulas."""
    z5 = given["z5"]
    parts = Efficiencies(**given.get("efficiencies", {}))
    u = f"{given['z2']}/{given['z1']}"
    i = figure(abs(train.ratio), 5)
    eta = figure(train.efficiency)
    housed = train.fixed == "housing"
    rule = "ηB·(k − 1)(k − η6 + u·k·η1)/((k − η6)(k − 1 + u·k))" if housed else "ηB·η1·(k − 1)/(k − η6)"
    values = (
        f"k = {z5}/{z5 - 1}, u = {u}, η1 = {figure(parts.involute)}, η6 = {figure(parts.cycloid)}, ηB = "
        f"{figure(parts.bearings)}"
    )
    facts = [
        Fact("Ratio, housing fixed", train.ratio_housing_fixed, note=f"1 + u·z5 = 1 + {u} × {z5}", digits=6),
        Fact("Ratio, carrier fixed", train.ratio_carrier_fixed, note=f"−u·z5 = −{u} × {z5}", digits=6),
        Fact("Mobility F", train.mobility, note="3·links − 2·lower pairs − higher pairs = 3 × 4 − 2 × 4 − 3"),
        Fact("Efficiency η", train.efficiency, note=f"{rule} with {values}"),
    ]
    if train.output_torque_nm is not None:
        torque = figure(train.output_torque_nm)
        facts += [
            Fact("Output torque T", train.output_torque_nm, "N·m"),
            Fact("Sun torque T1", train.input_torque_nm, "N·m", f"T/(i·η) = {torque}/({i} × {eta})"),
        ]
        if train.power_kw is not None:
            power = f"T·n/(9550·η) = {torque} × {figure(train.output_speed_rpm)}/(9550 × {eta})"
            facts.append(Fact("Input power P", train.power_kw, "kW", power))
    if not housed:
        return [Facts(facts), Note("A fixed carrier takes no power, so all of it passes through the cycloid discs.")]
    facts += [
        Fact("Direct power share Q1", train.direct_power_share, note=f"(u + 1)/i = ({u} + 1)/{i}"),
        Fact("Q1 by the force balance", train.direct_power_share_by_forces, note="Ft·(r1 + r2)·ω/P"),
        Fact("Cycloid power share Q2", train.cycloid_power_share, note=f"u·z4/i = {u} × {z5 - 1}/{i}"),
    ]
    caption = "Power flow. The split is without losses, which are drawn together at the output."
    return [Facts(facts), Plot(caption, partial(plots.power_flow, train), height=2.0)]


def _speeds(train: Kinematics, caption: str = "") -> Facts:
    """Returns the speed of each member."""
    speeds = train.speeds_rpm
    members = {
        "Sun": speeds.sun,
        "Planets and cranks": speeds.planet,
        "Cranks in their bearings": speeds.crank_bearing,
        "Discs": speeds.disc,
        "Orbit of the discs": speeds.disc_orbit,
        "Carrier": speeds.carrier,
        "Housing and pins": speeds.housing,
    }
    return Facts([Fact(member, speed, "rpm", digits=5) for member, speed in members.items()], caption)
