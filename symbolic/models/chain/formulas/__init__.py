"""The exact values and formulas of a chain's measures. `measures.py` chooses among the methods."""
