"""Ratios, speeds, power flow and efficiency of the RV train, a closed differential.

z1 is the sun, z2 a planet, z5 the pins, z4 = z5 − 1 the lobes and u = z2/z1. Speeds are in rpm, torques in N·m and
power in kW. Source of each formula: derived here, from Willis' equation and the balance of torques.
"""

from dataclasses import dataclass
from typing import Literal

from rvselect.errors import InputError
from rvselect.mechanics.design.grid import Real

Fixed = Literal["housing", "carrier"]

NM_RPM_PER_KW = 9550


@dataclass(frozen=True, slots=True)
class Efficiencies:
    """η1 of the involute mesh, η6 of the cycloid mesh with the eccentric held, and ηB of the bearings."""

    involute: float = 0.992
    cycloid: float = 0.998
    bearings: float = 0.97


USUAL_EFFICIENCIES = Efficiencies()


@dataclass(frozen=True, slots=True)
class MemberSpeeds:
    """The speed of each member, positive in the direction in which the sun turns.

    A crank turns with its planet. A disc turns with the carrier as its centre orbits.
    """

    sun: float
    planet: float
    disc: float
    disc_orbit: float
    carrier: float
    housing: float
    crank_bearing: float


@dataclass(frozen=True, slots=True)
class Kinematics:
    """The ratios, speeds, power flow and efficiency of one train.

    All but the two named ratios are for the member that is `fixed`. Torques and power are None without a load.
    """

    fixed: Fixed
    ratio: float
    ratio_housing_fixed: float
    ratio_carrier_fixed: float
    mobility: int
    efficiency: float
    direct_power_share: float
    cycloid_power_share: float
    direct_power_share_by_forces: float
    input_speed_rpm: float
    output_speed_rpm: float
    speeds_rpm: MemberSpeeds
    power_kw: float | None
    input_torque_nm: float | None
    output_torque_nm: float | None


def ratio(z1: Real, z2: Real, z5: Real, fixed: Fixed = "housing") -> Real:
    """Returns the reduction ratio: i = 1 + u·z5 with the housing fixed, and −u·z5 with the carrier fixed.

    >>> ratio(20, 80, 40), ratio(20, 80, 40, "carrier")
    (161.0, -160.0)
    """
    return 1 + z2 * z5 / z1 if fixed == "housing" else -z2 * z5 / z1


def mobility(links: int, lower_pairs: int, higher_pairs: int) -> int:
    """Returns the degrees of freedom of a planar mechanism, F = 3·links − 2·lower pairs − higher pairs (Grübler).

    >>> mobility(4, 4, 3), mobility(4, 4, 2)  # the RV train, and a plain planetary set
    (1, 2)
    """
    return 3 * links - 2 * lower_pairs - higher_pairs


def power_split(z1: Real, z2: Real, z5: Real) -> tuple[Real, Real]:
    """Returns the shares of the power that reach the carrier directly and through the cycloid stage.

    They are Q1 = (u + 1)/i and Q2 = u·z4/i, without losses and with the housing fixed.

    >>> [round(share, 3) for share in power_split(20, 80, 40)]
    [0.031, 0.969]
    """
    u = z2 / z1
    i = ratio(z1, z2, z5)
    return (u + 1) / i, u * (z5 - 1) / i


def efficiency(
    z1: Real, z2: Real, z5: Real, parts: Efficiencies = USUAL_EFFICIENCIES, fixed: Fixed = "housing"
) -> Real:
    """Returns the efficiency of the whole train when the sun drives.

    With the housing fixed, η = ηB·(k − 1)(k − η6 + u·k·η1) / ((k − η6)(k − 1 + u·k)), where k = z5/z4.

    With the carrier fixed the same member torques give η = ηB·η1·(k − 1)/(k − η6).

    >>> round(efficiency(17, 59, 32), 4)
    0.9066
    """
    u = z2 / z1
    k = z5 / (z5 - 1)
    cycloid_stage = parts.bearings * (k - 1) / (k - parts.cycloid)
    if fixed == "carrier":
        return cycloid_stage * parts.involute
    return cycloid_stage * (k - parts.cycloid + u * k * parts.involute) / (k - 1 + u * k)


def output_torque(power_kw: Real, output_speed_rpm: Real, overall_efficiency: Real) -> Real:
    """Returns the output torque from the input power, T = 9550·P·η/n, in N·m.

    >>> round(output_torque(2.26, 15, efficiency(17, 59, 32)), 3)
    1304.526
    """
    return NM_RPM_PER_KW * power_kw * overall_efficiency / output_speed_rpm


def solve_train(
    z1: int,
    z2: int,
    z5: int,
    *,
    fixed: Fixed = "housing",
    input_speed_rpm: float | None = None,
    output_speed_rpm: float | None = None,
    power_kw: float | None = None,
    output_torque_nm: float | None = None,
    efficiencies: Efficiencies = USUAL_EFFICIENCIES,
) -> Kinematics:
    """Returns the ratios, speeds, power flow and efficiency that follow from the tooth counts.

    Give at most one speed and one load, as magnitudes.

    With no speed, the speeds are for 1 rpm at the output.

    >>> train = solve_train(20, 55, 40, output_speed_rpm=15, power_kw=2.26)
    >>> train.speeds_rpm.sun, train.speeds_rpm.crank_bearing, round(train.output_torque_nm, 1)
    (1665.0, -600.0, 1285.4)
    """
    if input_speed_rpm is not None and output_speed_rpm is not None:
        raise InputError("Give `input_speed_rpm` or `output_speed_rpm`, not both.", "input_speed_rpm")
    if power_kw is not None and output_torque_nm is not None:
        raise InputError("Give `power_kw` or `output_torque_nm`, not both.", "power_kw")
    has_speed = input_speed_rpm is not None or output_speed_rpm is not None
    if power_kw is not None and not has_speed:
        raise InputError("A speed is needed to turn the power into a torque.", "output_speed_rpm")

    i = float(ratio(z1, z2, z5, fixed))
    eta = float(efficiency(z1, z2, z5, efficiencies, fixed))
    if input_speed_rpm:
        sun = input_speed_rpm
        output = sun / abs(i)
    else:
        output = output_speed_rpm or 1.0
        sun = output * abs(i)
    carrier = output if fixed == "housing" else 0.0
    housing = 0.0 if fixed == "housing" else -output
    crank_bearing = -(sun - carrier) * z1 / z2
    planet = carrier + crank_bearing
    if power_kw is not None:
        output_torque_nm = float(output_torque(power_kw, output, eta))
    elif output_torque_nm is not None and has_speed:
        power_kw = output_torque_nm * output / (NM_RPM_PER_KW * eta)
    direct, cycloid = power_split(z1, z2, z5) if fixed == "housing" else (0.0, 1.0)

    # For a unit sun torque and module, the tooth force acts on the carrier through the cranks, at r1 + r2.
    sun_radius = z1 / 2
    planet_radius = z2 / 2
    tooth_force = 1 / sun_radius
    return Kinematics(
        fixed=fixed,
        ratio=i,
        ratio_housing_fixed=float(ratio(z1, z2, z5)),
        ratio_carrier_fixed=float(ratio(z1, z2, z5, "carrier")),
        mobility=mobility(4, 4, 3),
        efficiency=eta,
        direct_power_share=float(direct),
        cycloid_power_share=float(cycloid),
        direct_power_share_by_forces=tooth_force * (sun_radius + planet_radius) * carrier / sun,
        input_speed_rpm=sun,
        output_speed_rpm=output,
        speeds_rpm=MemberSpeeds(
            sun=sun,
            planet=planet,
            disc=carrier,
            disc_orbit=planet,
            carrier=carrier,
            housing=housing,
            crank_bearing=crank_bearing,
        ),
        power_kw=power_kw,
        input_torque_nm=None if output_torque_nm is None else output_torque_nm / (abs(i) * eta),
        output_torque_nm=output_torque_nm,
    )
