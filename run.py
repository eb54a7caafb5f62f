"""Run the project from a clone, with nothing but Python 3.11 or later.

    python run.py solve     any vrpwh command
    python run.py test      the tests, with any pytest arguments

The first call installs what it needs into .venv, beside this file.
"""

import hashlib
import os
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extra: str) -> None:
    """Install the project, unless that was done for the present pyproject.toml."""
    stamp = ENVIRONMENT / f"installed{extra}"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print("Installing into .venv, which takes a minute or two.", file=sys.stderr, flush=True)
    if not any(ENVIRONMENT.glob("installed*")):
        venv.create(ENVIRONMENT, with_pip=True)
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", f".{extra}"]
    if subprocess.call(command, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. The messages above say why.")
    stamp.write_text(wanted)


def main(args: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 - This file is the one place that an older Python reaches.
        sys.exit("vrpwh-meta needs Python 3.11 or later.")
    testing = args[:1] == ["test"]
    install("[dev]" if testing else "")
    if testing:
        os.chdir(ROOT)
    command = [str(PYTHON), "-m", *(["pytest", "-n", "2", *args[1:]] if testing else ["vrpwh_meta", *args])]
    if os.name == "posix":
        os.execv(PYTHON, command)  # So that Ctrl-C reaches the solver alone.
    # The solver gets Ctrl-C too, and needs time to write its plan. An interrupted wait would kill it.
    signal.signal(signal.SIGINT, lambda *_: None)
    sys.exit(subprocess.call(command))


if __name__ == "__main__":
    main(sys.argv[1:])
