"""Chains with endlessly many states."""
