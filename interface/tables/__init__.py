"""Reference values over a grid of parameters, in each format."""

from symqueue.tables.building import table
from symqueue.tables.result import Table

__all__ = ["Table", "table"]
