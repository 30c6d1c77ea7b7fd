import random
import re

import numpy as np
import pytest

from rvselect.errors import InputError, TooLargeError
from rvselect.mechanics.robot import newton_euler
from tests.support.robots import SIX_AXIS, beam, joint, link, read, urdf

HAND = link("hand", 1)
DECLARED = '<?xml version="1.0"?>'


def torques(text):
    robot = read(text).robot
    return newton_euler(robot, *np.full((3, len(robot.joints)), 0.4)).effort


def chain(count, each):
    links = [each(f"l{k}", k) for k in range(1, count + 1)]
    return urdf(link("l0"), *links, *(joint(f"j{k}", f"l{k}", f"l{k + 1}", xyz=(0.1, 0, 0)) for k in range(count)))


def test_axes_are_in_tree_order_with_siblings_as_in_the_file():
    text = urdf(
        *(link(name, mass) for mass, name in enumerate("abcde", 1)),
        *(joint("z_hand", "b", "d"), joint("z_arm", "a", "b"), joint("rail", "c", "e", "prismatic")),
        joint("a_arm", "a", "c", "continuous"),
    )
    robot = read(text).robot
    assert [(j.name, j.upper) for j in robot.joints] == [("z_arm", 3), ("z_hand", 3), ("a_arm", np.inf), ("rail", 3)]
    assert robot.axes == [0, 1, 2]


def test_a_joint_that_mimics_a_fixed_one_rests_at_its_offset():
    hand = link("hand", 1, (0.3, 0, 0))
    mimic = beam(hand, joint("x", "tip", "hand", more='<mimic joint="to_tip" offset="0.7"/>'))
    np.testing.assert_allclose(torques(mimic), torques(beam(hand, joint("x", "tip", "hand", "fixed", rpy=(0, 0.7, 0)))))


AS_PUBLISHED = {
    "a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "a code page": lambda text: text.replace("made-up", "für").encode("cp1252"),
    "GBK": lambda text: text.replace('"1.0"?', '"1.0" encoding="GBK"?').replace("made-up", "机器人").encode("gbk"),
    "a comment first": lambda text: "\r\n<!-- generated -->\r\n" + text,
    "a namespace": lambda text: text.replace("<robot ", '<robot xmlns="urn:x" xmlns:xacro="urn:y" '),
    "an undeclared prefix": lambda text: text.replace("</robot>", '<gazebo><sensor:camera name="c"/></gazebo></robot>'),
    "a transmission": lambda text: text.replace("</robot>", '<transmission><joint name="a1"/></transmission></robot>'),
    "a missing mesh": lambda text: text.replace(
        "</inertial>", '</inertial><visual><geometry><mesh filename="$(find x)/no.stl"/></geometry></visual>'
    ),
    "a fixed joint's null axis": lambda text: text.replace(
        '<child link="tool0"/>', '<child link="tool0"/><axis xyz="0 0 0"/>'
    ),
    "an axis left out": lambda text: text.replace('<axis xyz="1 0 0"/>', ""),
    "loose numbers": lambda text: text.replace('xyz="0 0 0.28"', 'xyz=" 0.\t-0  2.8E-01 "'),
    "no limits": lambda text: re.sub("<limit[^>]*>", '<limit lower="-inf" upper="1e16" velocity="0"/>', text),
    "an implied world": lambda text: text.replace("</robot>", joint("mount", "world", "base", "fixed") + "</robot>"),
}


@pytest.mark.parametrize("form", AS_PUBLISHED)
def test_a_file_as_published_gives_the_same_robot(form):
    text = AS_PUBLISHED[form](SIX_AXIS)
    assert text != SIX_AXIS
    np.testing.assert_allclose(torques(text), torques(SIX_AXIS), rtol=1e-12)
    assert not read(text).findings


@pytest.mark.parametrize(
    ("text", "code", "named"),
    [
        (beam(link("world"), joint("free", "world", "base", "floating")), "base_held", "'free'"),
        (
            beam(link("gimbal"), HAND, joint("x", "tip", "gimbal"), joint("y", "gimbal", "hand")),
            "no_inertial",
            "'gimbal'",
        ),
        (beam('<link name="cover"><visual/></link>', joint("x", "tip", "cover", "fixed")), "no_inertial", "'cover'"),
        (beam(link("hand", 1, inertia=(1, 1, 3)), joint("x", "tip", "hand")), "odd_inertia", "'hand'"),
        (beam(link("hand", 1, inertia=(0, 0, 0)), joint("x", "tip", "hand")), "odd_inertia", "'hand'"),
        (beam(link("hand", 1, inertia=(1, 1, 1, 2)), joint("x", "tip", "hand")), "odd_inertia", "'hand'"),
        (beam(link("hand", 1e-6), joint("x", "tip", "hand")), "token_mass", "'x'"),
        (beam(HAND), "loose_links", "'hand'"),
        (beam(HAND, joint("x", "tip", "hand", xyz=(870, 0, 0))), "long_links", "'x'"),
        (beam(HAND, joint("x", "tip", "hand", more='<dynamics damping="0.7"/>')), "urdf_friction", "left out"),
        (chain(3, lambda name, k: link(name, k, inertia=(0.1, 0.1, 0.1))), "same_inertia", "0.1 kg·m²"),
        (chain(5, lambda name, k: link(name, 2.5, (0.05, 0, 0))), "same_mass", "2.5 kg"),
        (chain(4, lambda name, k: link(name, 1 if k < 4 else 0.7)), "same_mass", "'l1', 'l2' and 'l3' have"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_doubtful_is_named(text, code, named):
    (finding,) = read(text).findings
    assert finding.code == code
    assert named in finding.message


REFUSED = {
    "is empty": "",
    "not a URDF": "time,speed\n0,1",
    "Line 4, column": "\n" + DECLARED + "\n<robot>\n<link></robot>",
    "an SDF file": "<sdf/>",
    "no links": "<robot/>",
    "entities": '<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]><robot name="&b;"/>',
    "entities or an outside DTD": '<!DOCTYPE r [<!ENTITY a SYSTEM "absent.txt">]><robot>&a;</robot>',
    "default attributes": '<!DOCTYPE r [<!ATTLIST link name CDATA "x">]><robot><link/></robot>',
    "--write-urdf robot.urdf": beam('<xacro:include filename="arm.xacro"/>'),
    "not been expanded": beam(mass="${2 * m}"),
    "Two joints are named 'lift'": beam(HAND, joint("lift", "tip", "hand")),
    "unknown link 'hnad'. The nearest name is 'hand'": beam(HAND, joint("x", "tip", "hnad")),
    "'to_tip' and 'x' both lead": beam(joint("x", "base", "tip")),
    "loop among the joints 'lift', 'to_tip' and 'x'": beam(joint("x", "tip", "base")),
    "'base' and 'other' each start": beam(link("other"), HAND, joint("x", "other", "hand")),
    "'x' is floating": beam(HAND, joint("x", "tip", "hand", "floating")),
    "'x' is planar": beam(HAND, joint("x", "base", "hand", "planar")),
    "type 'ball'": beam(HAND, joint("x", "tip", "hand", "ball")),
    "no direction": beam(HAND, joint("x", "tip", "hand", axis=(0, 0, 0))),
    "mimics 'gone'": beam(HAND, joint("x", "tip", "hand", more='<mimic joint="gone"/>')),
    "loop of mimic": beam(HAND, joint("x", "tip", "hand", more='<mimic joint="x"/>')),
    "'XYZ', which is not read": beam().replace("xyz", "XYZ"),
    "no revolute": beam().replace("revolute", "prismatic"),
    "Link 'arm': value of <mass> must be a number, with a point": beam(mass="1,5"),
    "not 'nan'": beam(mass="nan"),
    "beyond ±1e+06": beam(mass="1e300"),
    "negative": beam(mass=-1),
    "no mass for 'arm' and 'tip'. Give `robot.mass_kg`": beam(mass=0),
    "1 kg: 'turret', 'lower_arm'": re.sub(r'mass value="[\d.]+"', 'mass value="1"', SIX_AXIS),
    "1 kg: 'arm', 'b' and 'c'": beam(
        *(link("b", 1), link("c", 1), link("camera", 1e-5)),
        *(joint("x", "tip", "b"), joint("y", "b", "c"), joint("z", "c", "camera", "fixed")),
        mass=1,
    ),
    "1 kg: 'l1' and 'l2'": chain(2, lambda name, k: link(name, 1, (0.1, 0, 0), (1, 1, 1))),
    "0.1 kg: 'l1', 'l2' and 'l3'": chain(3, lambda name, k: link(name, 0.1)),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_its_cause(cause):
    with pytest.raises(InputError, match=re.escape(cause)) as refused:
        read(REFUSED[cause])
    assert refused.value.field == "urdf"


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        (lambda: beam(" " * 2**22), "4 MB"),
        (lambda: beam("<a/>" * 100_000), "100000 tags"),
        (lambda: beam(*(link(k) for k in range(1000))), "1000 links"),
        (lambda: chain(129, link), "128 joints"),
    ],
)
def test_a_file_past_a_limit_is_refused(text, limit):
    with pytest.raises(TooLargeError, match=limit):
        read(text())


def test_a_damaged_file_gives_finite_torques_or_a_clear_error():
    chance, outcomes = random.Random(7), set()
    pieces = re.split(r'("[^"]*"|\n)', SIX_AXIS)
    odd = [
        '""',
        '"0"',
        '"-1e6"',
        '"1e-320"',
        '"0 0 0"',
        '"1e6 1e6 1e6"',
        '"fixed"',
        '"floating"',
        '"prismatic"',
        "<",
        "\0",
    ]
    odd += ['"wrist"', '"world"', '<mimic joint="a2" multiplier="1e6"/>', "<inertial/>", "&x;", '"٣"']
    for _ in range(200):
        damaged = list(pieces)
        for _ in range(chance.choice([1, 1, 2, 3])):
            damaged[chance.randrange(1, len(pieces), 2)] = chance.choice(chance.choice([odd, odd, pieces[1::2]]))
        text = "".join(damaged)
        try:
            outcomes.add(bool(np.isfinite(torques(text[: chance.choice([None] * 9 + [chance.randrange(4000)])])).all()))
        except InputError as error:
            outcomes.add(error.field)
    assert outcomes == {True, "urdf"}
