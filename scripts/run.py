"""Run a command in the project's own environment, which is made on first use.

    python3 scripts/run.py fuzzybn example electrician
    python3 scripts/run.py pytest

Only Python and pip are needed. The environment is `.venv`, or the folder that FUZZYBN_VENV names.
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
LOCK = ROOT / "requirements.lock"
ENVIRONMENT = Path(os.environ.get("FUZZYBN_VENV") or ROOT / ".venv").resolve()
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")


def install() -> None:
    """Install the locked dependencies and the checkout, unless they are there already."""
    sources = LOCK.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)
    wanted, record = hashlib.sha256(sources).hexdigest(), ENVIRONMENT / "installed.sha256"
    if record.exists() and record.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}; this takes a minute or two, once.", file=sys.stderr)
    if not (ENVIRONMENT / "pyvenv.cfg").exists():
        venv.create(ENVIRONMENT, symlinks=os.name != "nt")
    # The outer pip does the work, since some systems cannot put a pip into a new environment.
    pip = [sys.executable, "-m", "pip", "--python", str(ENVIRONMENT), "install", "--quiet"]
    if subprocess.call([*pip, "-r", str(LOCK), "-e", str(ROOT)], stdout=sys.stderr):
        sys.exit("The installation failed: see above. It needs Python 3.10 and pip 22.3, or later.")
    record.write_text(wanted)


def main(command: list[str]) -> int:
    """Return the command's exit status."""
    if not command:
        sys.exit(__doc__)
    install()
    path = os.pathsep.join([str(PROGRAMS), os.environ.get("PATH", "")])
    program = shutil.which(command[0], path=path)
    if program is None:
        sys.exit(f"There is no command {command[0]!r} in {PROGRAMS}.")
    return subprocess.call([program, *command[1:]], env={**os.environ, "PATH": path})


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
