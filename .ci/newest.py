"""Print the version and path of the newest Python on the PATH or in pyenv, or nothing if none is newer than this."""

import os
import re
import subprocess
import sys
from pathlib import Path

QUESTION = "import ensurepip, sys; assert sys.version_info.releaselevel == 'final'; print(sys.version_info.minor)"

pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
found = {}
for path in (path for folder in folders for path in folder.glob("python3.*")):
    name = re.fullmatch(r"python3\.(\d+)", path.name)
    if name and int(name[1]) > sys.version_info.minor and os.access(path, os.X_OK):
        asked = subprocess.run([path, "-c", QUESTION], capture_output=True)
        if asked.returncode == 0:  # pyenv has shims that do not run
            found.setdefault(int(asked.stdout), path)
if found:
    print(f"3.{max(found)}", found[max(found)])
