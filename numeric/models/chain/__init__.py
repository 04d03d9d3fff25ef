"""Solvers for users' Markov chains."""
