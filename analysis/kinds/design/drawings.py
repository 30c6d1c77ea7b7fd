"""What a workshop needs of a design's disc: a DXF drawing, and the profile as a table of points. Both are in mm."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from analysis.jobs.kind import Download
from analysis.kinds.design.records import (
    Design,
)
from rvselect.errors import InputError
from rvselect.mechanics.design import outline
from rvselect.mechanics.design.geometry import Geometry
from rvselect.mechanics.design.openings import Openings
from rvselect.mechanics.design.outline import Disc
from rvselect.mechanics.notation import figure

if TYPE_CHECKING:
    from ezdxf.layouts.layout import Modelspace

CHORD_TOLERANCE_MM = 0.0002
LAYER_COLOURS = {"DISC": 5, "CRANK_HOLES": 4, "BORE": 3, "WINDOWS": 6, "PINS": 1, "CENTRELINES": 8, "NOTES": 7}
POINT_COLUMNS = ("x_mm", "y_mm", "radius_mm", "angle_deg", "normal_x", "normal_y")


def disc_downloads(design_of: Callable[[Any], Design | None]) -> dict[str, Download]:
    """Returns the drawing and the table of points as a kind's downloads. `design_of` finds a result's design."""

    def rendered_by(write: Callable[[Design], bytes]) -> Callable[[Any, Any], bytes]:
        def render(resolved: Any, result: Any) -> bytes:
            design = design_of(result)
            if design is None:
                raise InputError("No design passes every check, so there is no disc to draw.")
            return write(design)

        return render

    def has_disc(result: Any) -> bool:
        return design_of(result) is not None

    def has_profile(result: Any) -> bool:
        design = design_of(result)
        return design is not None and not _is_undercut(design)

    return {
        "disc.dxf": Download("Disc and pins (DXF)", "image/vnd.dxf", rendered_by(disc_dxf), has_disc),
        "profile.csv": Download("Profile points (CSV)", "text/csv", rendered_by(profile_csv), has_profile),
    }


def disc_of(design: Design) -> Disc:
    """Returns a design's disc. One in the first stored format has an ideal profile, and only its crank holes."""
    cycloid = design["cycloid"]
    return Disc(
        Geometry(**design["geometry"]),
        cycloid.get("equidistant_mm", 0),
        cycloid.get("shift_mm", 0),
        design["crank_bearing"]["hole_radius_mm"],
        Openings(**design["openings"]) if "openings" in design else None,
    )


def point_rows(points: outline.Points, normals: outline.Points) -> list[list[float]]:
    """Returns points and their normals as rows, in the order of `POINT_COLUMNS`."""
    angle = np.degrees(np.unwrap(np.angle(points)))
    table = np.column_stack([points.real, points.imag, np.abs(points), angle, normals.real, normals.imag])
    return list((table.round(6) + 0.0).tolist())


def profile_csv(design: Design) -> bytes:
    """Returns the profile as points with their outward normals.

    They run all round the disc about its own centre, anticlockwise from a root on the x axis.
    """
    if _is_undercut(design):
        raise InputError("The disc is undercut, so it has no profile that a grinder could follow.")
    disc = disc_of(design)
    lobe = disc.lobe(CHORD_TOLERANCE_MM)
    turns = outline.ring(disc.geometry.z4, 1)
    rows = point_rows(*(np.outer(turns, part).ravel() for part in lobe))
    lines = (f"{at // lobe[0].size + 1},{','.join(f'{cell:.6f}' for cell in row)}" for at, row in enumerate(rows))
    return "\r\n".join([f"lobe,{','.join(POINT_COLUMNS)}", *lines, ""]).encode()


def disc_dxf(design: Design) -> bytes:
    """Returns a design's drawing, which says so if the design fails a check."""
    disc = disc_of(design)
    pins = design["cycloid"]
    notes: list[str] = []
    if clearance := pins.get("radial_clearance_mm"):
        notes += [
            f"Modified profile: radial clearance {clearance:g}, backlash {pins['backlash_arcmin']:g} arcmin.",
            f"Equidistant {disc.equidistant_mm:+.6f}, shift {disc.shift_mm:+.6f}.",
        ]
    if failed := [check["title"] for check in design["checks"] if check["status"] != "pass"]:
        notes.append(f"NOT FOR MANUFACTURE. It does not pass: {'; '.join(failed)}.")
    return drawing_dxf(disc, notes)


def drawing_dxf(disc: Disc, more_notes: list[str]) -> bytes:
    """Draws a disc as assembled and free of load, with the reducer's axis at the origin."""
    import ezdxf.filemanagement
    import ezdxf.units

    g = disc.geometry
    notes = _notes(disc) + more_notes
    drawing = ezdxf.filemanagement.new("R2010", setup=["linetypes"], units=ezdxf.units.MM)
    for name, colour in LAYER_COLOURS.items():
        drawing.layers.add(name, color=colour, linetype="CENTER" if name == "CENTRELINES" else "Continuous")
    space = drawing.modelspace()

    _closed_line(space, "DISC", disc.outline(CHORD_TOLERANCE_MM), 0)
    circles = [("PINS", centre, g.pin_radius_mm) for centre in outline.pin_centres(g)]
    circles += [("CRANK_HOLES", centre, disc.hole_radius_mm) for centre in outline.crank_holes(g)]
    circles += [("CENTRELINES", 0j, g.pin_circle_radius_mm), ("CENTRELINES", g.eccentricity_mm + 0j, g.a0)]
    if cut := disc.openings:
        circles.append(("BORE", g.eccentricity_mm + 0j, cut.bore_radius_mm if cut.hole_radius_mm > 0 else 0))
        if cut.window_half_angle_deg:
            for points, bulges in disc.slots(cut.window_radius_mm, g.eccentricity_mm):
                _closed_line(space, "WINDOWS", points, bulges)
        else:
            circles += [("WINDOWS", centre, cut.window_radius_mm) for centre in outline.window_centres(g)]
    for layer, centre, radius in circles:
        if radius > 0:
            space.add_circle((centre.real, centre.imag), radius, dxfattribs={"layer": layer})

    reach = 1.05 * (g.pin_circle_radius_mm + g.pin_radius_mm)
    for end in ((reach, 0), (0, reach)):
        space.add_line((-end[0], -end[1]), end, dxfattribs={"layer": "CENTRELINES"})
    height = reach / 40
    for row, text in enumerate(notes, start=2):
        space.add_text(
            text, height=height, dxfattribs={"layer": "NOTES", "insert": (-reach, -reach - 1.8 * row * height)}
        )
    below = 1.8 * (len(notes) + 2) * height
    drawing.set_modelspace_vport(height=2.3 * reach + below, center=(0, -below / 2))

    file = io.StringIO()
    drawing.write(file)
    return drawing.encode(file.getvalue())


def _closed_line(space: "Modelspace", layer: str, points: outline.Points, bulges: np.ndarray | float) -> None:
    line = space.add_lwpolyline([], close=True, dxfattribs={"layer": layer})
    # Set all at once, as x, y, two line widths and a bulge: adding points one by one takes quadratic time.
    line.lwpoints.set(np.column_stack(np.broadcast_arrays(points.real, points.imag, 0, 0, bulges)).tolist())


def _is_undercut(design: Design) -> bool:
    return any(check["name"] == "cycloid_undercut" and check["status"] != "pass" for check in design["checks"])


def _notes(disc: Disc) -> list[str]:
    """Returns the lines of text that every drawing of a disc has."""
    g = disc.geometry
    notes = [
        f"Cycloid disc of {g.z4} lobes in {g.z5} pins. Dimensions in mm.",
        f"Rp {g.pin_circle_radius_mm:g}, r {g.pin_radius_mm:g}, e {g.eccentricity_mm:g}, a0 {g.a0:g}, "
        f"width {g.disc_width_mm:g}. The disc's centre is at ({g.eccentricity_mm:g}, 0).",
        f"Tip radius {disc.tip_radius_mm:.4f}, root radius {disc.root_radius_mm:.4f}.",
    ]
    if (cut := disc.openings) and cut.hole_radius_mm > 0:
        notes.append(
            f"Radii: crank holes {figure(cut.hole_radius_mm, 5)}, bore {figure(cut.bore_radius_mm, 5)}, windows "
            f"{figure(cut.window_radius_mm, 5)} over +/-{figure(cut.window_half_angle_deg)} deg."
        )
    notes.append(f"Second disc: the same outline, turned by {figure(180 / g.z4, 6)} deg against its holes.")
    if not (disc.equidistant_mm or disc.shift_mm):
        notes.append("Unmodified profile, with no clearance: it cannot be assembled as drawn.")
    return notes
