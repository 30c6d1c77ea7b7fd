"""These names have moved to `four_bar`."""

from rvselect.mechanics.accuracy.four_bar import link_surfaces

__all__ = ["link_surfaces"]
