"""What dimensions, figures and links are called."""

DIMENSION_LABELS = {
    "crank_eccentricity_mm": "Crank eccentricity",
    "hole_spacing_mm": "Hole spacing",
    "bore_spacing_mm": "Bore spacing",
    "bearing_clearance_mm": "Bearing clearance",
    "equidistant_mm": "Equidistant modification",
    "shift_mm": "Shift modification",
    "carrier_clearance_mm": "Carrier bearing clearance",
    "crank_phase_arcmin": "Crank phase",
    "hole_angle_arcmin": "Hole angle",
    "bore_angle_arcmin": "Bore angle",
    "disc_runout_mm": "Disc runout",
    "lobe_pitch_mm": "Lobe pitch",
    "hole_radial_mm": "Radial hole position",
    "hole_tangential_mm": "Tangential hole position",
    "throw_eccentricity_mm": "Throw eccentricity",
    "groove_radial_mm": "Radial groove position",
    "groove_tangential_mm": "Tangential groove position",
    "pin_diameter_mm": "Pin diameter",
    "planet_runout_mm": "Planet runout",
    "sun_runout_mm": "Sun runout",
    "disc_runout_angle_deg": "Disc runout's phase",
    "lobe_pitch_angle_deg": "Lobe pitch's phase",
    "planet_runout_angle_deg": "Planet runout's phase",
    "sun_runout_angle_deg": "Sun runout's phase",
}
MEANINGS = {
    "disc_runout_mm": "Of the lobes about the disc's centre, as a total reading.",
    "lobe_pitch_mm": "Cumulative, on the pin circle, as a total reading.",
    "hole_radial_mm": "How far a crank hole lies outward.",
    "hole_tangential_mm": "How far a crank hole lies ahead.",
    "throw_eccentricity_mm": "Of a single throw. It adds to its crank's.",
    "groove_radial_mm": "How far a pin's groove lies outward.",
    "groove_tangential_mm": "How far a pin's groove lies ahead.",
    "pin_diameter_mm": "How much too thick a pin is.",
    "planet_runout_mm": "Of the teeth about the crank, as a total reading.",
    "sun_runout_mm": "Of the teeth about the axis, as a total reading.",
}
CAUSE_LABELS = DIMENSION_LABELS | {"clearance": "Clearance", "combination": "The errors together"}
TERM_LABELS = {
    "pins": "Pins",
    "crank_bearings": "Crank bearings",
    "input_shaft": "Input shaft",
    "gear_mesh": "Gear mesh",
    "crank_torsion": "Crank torsion",
    "crank_bending": "Crank bending",
    "support_bearings": "Support bearings",
    "carrier": "Carrier posts",
}
SLOPE_LABELS = {
    "l1": "Crank 1 eccentricity l1",
    "l3": "Crank 2 eccentricity l3",
    "l2": "Hole spacing l2",
    "l4": "Bore spacing l4",
    "clearance1": "Clearance at crank 1 (half the band)",
    "clearance2": "Clearance at crank 2 (half the band)",
    "beta1": "Crank angle β1",
    "theta1": "Deflection angle θ at crank 1",
    "theta2": "Deflection angle θ at crank 2",
}
STAGES = {
    "sample": "Assembling units",
    "contributions": "Weighing each tolerance",
    "search": "Searching for better centres",
    "fresh": "Confirming on fresh samples",
    "pairs": "Trying every disc in every carrier",
    "confirm": "Confirming narrow passes",
}


def variable_label(dimension: str, disc: int | None, crank: int | None, per_crank: bool) -> str:
    """Returns a dimension's label, with the disc and crank that it is taken on.

    >>> variable_label("hole_radial_mm", 1, 2, True), variable_label("crank_eccentricity_mm", None, None, True)
    ('Radial hole position, disc 1, crank 2', 'Crank eccentricity, all cranks')
    """
    words = [DIMENSION_LABELS[dimension]]
    if disc:
        words.append(f"disc {disc}")
    if crank:
        words.append(f"crank {crank}")
    elif per_crank:
        words.append("all cranks")
    return ", ".join(words)
