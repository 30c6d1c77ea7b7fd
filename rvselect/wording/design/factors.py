"""The ISO 6336 factors: the name that overrides each, its symbol, and how it is found."""

from typing import NamedTuple


class Factor(NamedTuple):
    """The words for one factor. `simplified` marks a method that assumes what a detailed drawing would tell."""

    symbol: str
    title: str
    method: str
    per_gear: bool = False
    simplified: bool = False


FACTORS = {
    "KA": Factor("KA", "Application", "Assumed: light shocks", simplified=True),
    "Kgamma": Factor("Kγ", "Load sharing between planets", "Assumed", simplified=True),
    "KV": Factor("KV", "Dynamic", "Method B, for solid gears; the cranks' inertia is left out", simplified=True),
    "KHbeta": Factor(
        "KHβ",
        "Face load, flank",
        "Method C: helix tolerance, sun twist and helix modification; no shaft bending",
        simplified=True,
    ),
    "KFbeta": Factor("KFβ", "Face load, root", "From KHβ and b/h"),
    "KHalpha": Factor("KHα", "Transverse load, flank", "Method B, at the grade's tolerance, run in"),
    "KFalpha": Factor("KFα", "Transverse load, root", "Method B, at the grade's tolerance, run in"),
    "ZH": Factor("ZH", "Zone", "From the working pressure angle"),
    "ZE": Factor("ZE", "Elasticity", "From both materials, in √MPa"),
    "Zepsilon": Factor("Zε", "Contact ratio, flank", "√((4 − εα)/3)"),
    "Zbeta": Factor("Zβ", "Helix angle, flank", "1 for spur gears"),
    "ZB": Factor("ZB", "Single contact, sun", "At its inner point of single contact"),
    "ZD": Factor("ZD", "Single contact, planet", "At its inner point of single contact"),
    "ZNT": Factor("ZNT", "Life, flank", "No pitting allowed; 0.85 from 10¹⁰ cycles", per_gear=True),
    "ZL": Factor(
        "ZL", "Lubricant", "Method B, for mineral oil; for grease, its base oil", per_gear=True, simplified=True
    ),
    "ZV": Factor("ZV", "Speed", "Method B", per_gear=True),
    "ZR": Factor("ZR", "Roughness, flank", "Method B", per_gear=True),
    "ZW": Factor("ZW", "Work hardening", "Above 1 only for a soft gear on a harder mate; HB = 0.95·HV", per_gear=True),
    "ZX": Factor("ZX", "Size, flank", "1, as in ISO 6336-2", per_gear=True),
    "YF": Factor("YF", "Form", "Method B, without backlash or grinding stock", per_gear=True),
    "YS": Factor("YS", "Stress correction", "Method B", per_gear=True),
    "YFa": Factor("YFa", "Form, load at the tip", "For the tip-load method only", per_gear=True),
    "YSa": Factor("YSa", "Stress correction, load at the tip", "For the tip-load method only", per_gear=True),
    "Yepsilon": Factor("Yε", "Contact ratio, root", "0.25 + 0.75/εα; for the tip-load method only"),
    "Ybeta": Factor("Yβ", "Helix angle, root", "1 for spur gears"),
    "YST": Factor("YST", "Stress correction of the test gear", "2, as in ISO 6336-3", per_gear=True),
    "YNT": Factor("YNT", "Life, root", "Method B; 0.85 from 10¹⁰ cycles", per_gear=True),
    "YdeltarelT": Factor("YδrelT", "Relative notch sensitivity", "Method B", per_gear=True),
    "YRrelT": Factor("YRrelT", "Relative surface, root", "Method B", per_gear=True),
    "YX": Factor("YX", "Size, root", "Method B", per_gear=True),
    "YM": Factor("YM", "Reversing load", "0.7 if the load reverses, at the peak too", per_gear=True, simplified=True),
}
