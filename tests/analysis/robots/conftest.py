import io
import json

import numpy as np
import pytest

from rvselect.mechanics.robot import JointMove, sample_moves
from tests.support.robots import SIX_AXIS, pick_and_place


def upload(content, name):
    file = io.BytesIO(content.encode() if isinstance(content, str) else content)
    file.name = name
    return file


def parts(request, urdf=SIX_AXIS, log=None):
    files = {"urdf": urdf and upload(urdf, "robot.urdf"), "file": log and upload(log, "log.csv")}
    return {"request": json.dumps(request)} | {name: file for name, file in files.items() if file}


@pytest.fixture
def post(api):
    def send(request, urdf=SIX_AXIS, log=None, status=200, route="select/axes/"):
        response = api.post(f"/api/v1/{route}", parts(request, urdf, log), format="multipart")
        assert response.status_code == status, response.content[:500]
        return response.json()

    return send


def by_name(answer):
    return {axis["name"]: axis for axis in answer["axes"]}


def codes(answer):
    """Without the note on the fixed base, which every robot has."""
    return {finding["code"] for finding in answer["findings"]} - {"base_fixed"}


def checks(axis):
    return {check["name"]: check for check in axis["candidates"][0]["checks"]}


def table(**columns):
    rows = (",".join(f"{value:.10g}" for value in row) for row in zip(*columns.values(), strict=True))
    return "\n".join([",".join(columns), *rows])


def example_positions(rate_hz=250):
    """The example's cycle as times and [sample, joint] in rad, as an encoder of 17 bits logs it."""
    given = pick_and_place()["robot"]
    moves = [JointMove(np.radians(move.pop("to_deg")), **move) for move in given["moves"]]
    motion, time = sample_moves(np.radians(given["start_deg"]), moves), np.arange(6 * rate_hz + 1) / rate_hz
    speeds = np.array([np.interp(np.arange(60_001) / 1e4, motion.time_s, speed) for speed in motion.speed.T])
    turned = np.cumsum(np.pad(speeds[:, 1:] + speeds[:, :-1], ((0, 0), (1, 0))), axis=1) / 2e4
    count = 2 * np.pi / 2**17
    return time, count * np.round((motion.position[0] + turned.T[:: 10_000 // rate_hz]) / count)
