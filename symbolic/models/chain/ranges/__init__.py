"""Ranges of states whose ends may be symbols, and the balance equations that hold on each."""
