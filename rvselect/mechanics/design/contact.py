"""These names have moved to `cycloid`."""

from rvselect.mechanics.design.cycloid import GROOVE_FACTOR

__all__ = ["GROOVE_FACTOR"]
