from pathlib import Path

import pytest

from rvselect.errors import InputError
from rvselect.urdf.xacro import expand_xacro, is_xacro
from tests.support.robots import SIX_AXIS, joint, link, read

NAMESPACE = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def expand(path, arguments, packages):
    return expand_xacro(path.read_bytes(), path, arguments, packages)


def xacro(body):
    return f'<?xml version="1.0"?>\n<robot name="arm" {NAMESPACE}>{body}</robot>'


@pytest.fixture
def published(tmp_path):
    """A maker's repository: the arm's package uses a macro of its own, a file of figures and a package beside it."""
    for folder, name in (("arm", "arm_support"), ("resources", "maker_resources")):
        write(tmp_path / folder / "package.xml", f"<package><name>{name}</name></package>")
    write(tmp_path / "resources/common.xacro", xacro('<xacro:property name="reach" value="0.8"/>'))
    write(tmp_path / "arm/config/big.yaml", "mass: 12.5")
    parts = link("base") + link("arm", "${mass}", ("${reach / 2}", 0, 0)) + joint("lift", "base", "arm")
    write(tmp_path / "arm/urdf/macro.xacro", xacro(f'<xacro:macro name="arm" params="mass">{parts}</xacro:macro>'))
    body = """
        <xacro:include filename="$(find maker_resources)/common.xacro"/>
        <xacro:include filename="macro.xacro"/>
        <xacro:property name="file" value="$(find arm_support)/config/$(arg size).yaml"/>
        <xacro:arm mass="${xacro.load_yaml(file)['mass']}"/>"""
    return write(tmp_path / "arm/urdf/arm.urdf.xacro", xacro(body))


def test_a_published_description_expands_with_no_ros(published):
    (body,) = read(expand(published, {"size": "big"}, {})).robot.bodies
    assert body.moments[3, 3] == 12.5
    assert abs(body.moments[3, :3]).max() == pytest.approx(12.5 * 0.4)


def test_a_missing_argument_or_package_names_its_option(published, tmp_path):
    with pytest.raises(InputError, match="--xacro-arg size:=VALUE"):
        expand(published, {}, {})

    (tmp_path / "far").mkdir()
    moved = (tmp_path / "resources").rename(tmp_path / "far/resources")
    with pytest.raises(InputError, match="--package maker_resources:=FOLDER"):
        expand(published, {"size": "big"}, {})
    assert read(expand(published, {"size": "big"}, {"maker_resources": moved})).robot.axes


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<link name="${1 / 0}"/>', "division by zero"),
        ('<xacro:include filename="absent.xacro"/>', "absent.xacro"),
        ('<xacro:macro name="arm"><link name="a"/></xacro:macro>', "only defines macros"),
    ],
)
def test_a_faulty_xacro_is_refused_in_a_line(tmp_path, body, cause):
    with pytest.raises(InputError, match=cause):
        expand(write(tmp_path / "arm.xacro", xacro(body)), {}, {})


def test_the_reader_never_evaluates_xacro_and_names_the_command():
    text = (Path(__file__).with_name("files") / "arm.urdf.xacro").read_bytes()
    assert is_xacro(text)
    assert not is_xacro(SIX_AXIS.encode())
    with pytest.raises(InputError, match=r"rvselect robot .* --write-urdf"):
        read(text)
