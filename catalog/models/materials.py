from django.db import models
from django.db.models.functions import Lower

from catalog.columns import NumberColumn, by_name
from catalog.models.entry import Entry, history_of_edits, validate_name, validate_text
from catalog.models.fields import in_range, number, one_of

TREATMENTS = {
    "Eh": "Case-carburised",
    "NT": "Nitrided nitriding steel",
    "NV": "Nitrided through-hardening steel",
    "V_alloy": "Through-hardened alloy steel",
    "V_carbon": "Through-hardened carbon steel",
    "IF": "Induction- or flame-hardened",
}
QUALITIES = {"ML": "ML (modest demands)", "MQ": "MQ (good practice)", "ME": "ME (highest demands)"}
PROPERTIES = by_name(
    [
        NumberColumn("hardness_hv", "Hardness", "HV", "At the flank surface.", least=50, most=2000),
        NumberColumn("sigma_hlim_mpa", "Contact limit σHlim", "MPa", "Endurance limit at this hardness.", 1, 10_000),
        NumberColumn("sigma_flim_mpa", "Bending limit σFlim", "MPa", "Nominal limit: half of σFE.", 1, 10_000),
        NumberColumn("youngs_modulus_mpa", "Young's modulus", "MPa", "206000 for steel.", least=1000, most=1e6),
        NumberColumn("poisson_ratio", "Poisson's ratio", "", "0.3 for steel.", most=0.5),
        NumberColumn("yield_strength_mpa", "Yield strength", "MPa", "Leave it empty if it is unknown.", 1, 10_000),
    ]
)


class Material(Entry):
    """A gear steel with its ISO 6336-5 endurance limits."""

    NAME = "name"
    COLUMNS = ["name", "treatment", "quality", *PROPERTIES, "source"]
    NUMBERS = PROPERTIES
    SECTIONS = {"Strength and stiffness": list(PROPERTIES)}
    LISTED = ["hardness_hv", "sigma_hlim_mpa", "sigma_flim_mpa"]
    EXAMPLE = "case-carburised MQ"

    name = models.CharField(max_length=100, validators=[validate_name], help_text="Jobs refer to it by this name.")
    treatment = models.CharField(max_length=20, choices=TREATMENTS, help_text="Picks the life and size factors.")
    quality = models.CharField(max_length=2, choices=QUALITIES, help_text="The ISO 6336-5 quality grade.")
    hardness_hv = number(PROPERTIES["hardness_hv"], required=True)
    sigma_hlim_mpa = number(PROPERTIES["sigma_hlim_mpa"], required=True)
    sigma_flim_mpa = number(PROPERTIES["sigma_flim_mpa"], required=True)
    youngs_modulus_mpa = number(PROPERTIES["youngs_modulus_mpa"], required=True)
    poisson_ratio = number(PROPERTIES["poisson_ratio"], required=True)
    yield_strength_mpa = number(PROPERTIES["yield_strength_mpa"])
    source = models.CharField(
        max_length=1000, blank=True, validators=[validate_text], help_text="Where the figures come from."
    )

    history = history_of_edits()

    class Meta:
        ordering = ["name"]
        verbose_name = "gear material"
        constraints = [
            models.UniqueConstraint(Lower("name"), name="material_name_unique"),
            one_of("material", "treatment", list(TREATMENTS)),
            one_of("material", "quality", list(QUALITIES)),
            *(in_range("material", column) for column in PROPERTIES.values()),
        ]
