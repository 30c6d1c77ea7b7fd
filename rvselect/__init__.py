"""Select, design and tolerance RV reducers."""

__version__ = "0.2.0"
