"""Digits for expressions, the solvers, and simulation. Private: import the public names from `symqueue`."""
