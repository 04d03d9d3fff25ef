"""How many processes may work at once. Apart from `processes`, which is slow to import."""

import os

MAX_JOBS = 256


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
