"""GI/G/1 and GI/D/s: the wait is the maximum of a random walk."""
