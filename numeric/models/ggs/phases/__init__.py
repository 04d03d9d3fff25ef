"""PH/PH/s and D/PH/s: the busy servers are counted by their phases."""
