"""The former place of `analysis.saved.axis_sets`."""

from analysis.saved.axis_sets import PARTS, Files, as_selection, axis_named, files_of, uploaded

__all__ = ["PARTS", "Files", "as_selection", "axis_named", "files_of", "uploaded"]
