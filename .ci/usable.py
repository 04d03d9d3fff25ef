"""Exit with a reason unless this Python is new enough and, with --venv, its environment is whole and in its place.

Any Python must be able to read this file, however old.
"""

import glob
import os
import re
import sys

ROOT = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))


def contents(*path):
    with open(os.path.join(*path), "rb") as file:
        return file.read().decode("utf-8")


def dotted(version):
    return ".".join(map(str, version))


def require_version():
    least = tuple(map(int, re.search(r'requires-python = ">=(\d+)\.(\d+)', contents(ROOT, "pyproject.toml")).groups()))
    if sys.version_info < least:
        words = ["error: symqueue needs Python", dotted(least), "or newer, and this is", dotted(sys.version_info[:2])]
        sys.exit(" ".join(words) + "; name another, as in: make PYTHON=python" + dotted(least))


def require_whole_environment():
    from importlib.metadata import distribution, requires

    distribution("pip")
    if sys.prefix not in contents(sys.prefix, "bin", "pip"):
        sys.exit("the environment was moved or copied, so it runs the source in its old place")
    if glob.glob(os.path.join(glob.escape(sys.prefix), "*.stamp")):
        for requirement in requires("symqueue"):
            if ";" not in requirement:
                distribution(re.match(r"[\w.-]+", requirement).group())


require_version()
if "--venv" in sys.argv:
    require_whole_environment()
