"""Verdicts, claims, printed tables and the papers. Private: import the public names from `symqueue`."""
