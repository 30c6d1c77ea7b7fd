"""A table, pasted or uploaded, on its way into the catalog.

`proposal` is the way in. A table in the catalog's own columns is read by `sheets`. A maker's printed table is laid out
by `layout`, read by `notation` and held against the catalog by `comparison`. Both become one `plan`.
"""
