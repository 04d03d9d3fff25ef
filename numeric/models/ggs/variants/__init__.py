"""Finite room, impatience, a finite population and endless servers."""
