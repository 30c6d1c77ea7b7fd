"""A robot that is too large to be answered at once. It takes the parts of `select/axes/`."""

import base64
import io
import zlib
from typing import IO, cast

from analysis.jobs.kind import Context, Data, FollowUp, JobKind, Submission
from analysis.kinds.design.from_duty import from_result
from analysis.reports.document import Document
from analysis.robots.document import axes_document
from analysis.robots.records import StoredAxes
from analysis.robots.serializers import AxesSerializer
from analysis.robots.service import prepare_axes
from analysis.selection.service import current_catalog
from rvselect.mechanics.selection import Catalog


class RobotInputSerializer(AxesSerializer):
    """The input of a job of this kind, and the `request` of `select/axes/`."""

    def to_internal_value(self, data: Data) -> Data:
        """Validates, but fills in no default: the order of the units depends on whether a URDF came too."""
        return {name: value for name, value in super().to_internal_value(data).items() if name in data}


def resolve(request: Data, submission: Submission) -> Data:
    """Checks the request, and freezes it with the catalog and its files, which are kept as they came."""
    files = {"file": _packed(submission.file), "urdf": _packed(submission.urdf)}
    prepare_axes(request, submission.file, submission.urdf, at_once=False)
    catalog = current_catalog()
    rows = {"catalog": [dict(row) for row in catalog.rows], "motors": [dict(row) for row in catalog.motor_rows]}
    return {"request": request, **files, **rows}


def run(resolved: Data, context: Context) -> Data:
    """Selects for every axis, with the catalog as it was when the job was submitted."""
    context.progress(0, "Reading the robot")
    work = prepare_axes(resolved["request"], unpacked(resolved["file"]), unpacked(resolved["urdf"]), at_once=False)
    catalog = Catalog.from_rows(resolved["catalog"], resolved.get("motors", []))
    return dict(work(catalog, context.progress).stored())


def follow_ups(resolved: Data, result: Data) -> list[FollowUp]:
    """Offers a design for each axis that no unit passes for."""
    offers = []
    for axis in result["axes"]:
        if axis["duty"]["mean_torque_nm"] and not axis["recommended"]:
            handed = from_result(axis, axis["request"])
            label = f"Design a reducer for {axis['name']}"
            offers.append(FollowUp(label, "design", handed.request, handed.left_behind))
    return offers


def _packed(file: IO[bytes] | None) -> str | None:
    """Returns a file as compressed text, which a job's row can hold."""
    if file is None:
        return None
    packer = zlib.compressobj(1)
    pieces = []
    file.seek(0)
    while piece := file.read(2**20):
        pieces.append(packer.compress(piece))
    file.seek(0)
    return base64.b64encode(b"".join([*pieces, packer.flush()])).decode()


def unpacked(text: str | None) -> IO[bytes] | None:
    """Returns the file that `_packed` made text of."""
    return None if text is None else io.BytesIO(zlib.decompress(base64.b64decode(text)))


def document(resolved: Data, result: Data) -> Document:
    return axes_document(cast(StoredAxes, result), [f"axes/{number}/" for number in range(len(result["axes"]))])


KIND = JobKind(
    name="robot",
    title="Robot",
    summary="Select a reducer for every axis of a robot, over its whole range or for a motion.",
    serializer=RobotInputSerializer,
    resolve=resolve,
    run=run,
    document=document,
    file_help="A log of the joints' positions, in place of moves.",
    urdf_help="The robot's URDF.",
    follow_ups=follow_ups,
)
