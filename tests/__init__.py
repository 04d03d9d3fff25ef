"""A regular package, so that `python -m tests...` finds it even where Ciw has installed one of the same name."""
