"""Set up the environment .venv, and run oas or its tests in it. It needs nothing but Python.

python do.py run [KEY=VALUE ...]   the main job, or else this sweep
python do.py ui                    the results, in MLflow
python do.py test [ARGUMENT ...]   the quick tests
python do.py setup [EXTRA]         only the environment, perhaps with an extra such as ioh
"""

# An old Python must be able to read this file, so that it can be told that it is too old.
from __future__ import annotations

import hashlib
import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST = (3, 10)
NEWEST = (3, 14)
MAIN_JOB = ["switch=kfail", "n=2^10,2^14", "-m"]
QUICK_TESTS = ["-n", "2", "--dist", "worksteal", "-m", "not slow"]


def python_in(folder: Path) -> str:
    return str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def output_of(*command: str) -> str | None:
    """None if it fails."""
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except OSError:
        return None
    return done.stdout if done.returncode == 0 else None


def require_environment(folder: Path) -> None:
    """One that is broken, or from another version of Python, is made anew."""
    question = (
        "import importlib.util as u, sys; assert u.find_spec('pip'); print(sys.version_info[:2])"
    )
    answer = output_of(python_in(folder), "-c", question)
    if answer and answer.strip() == str(sys.version_info[:2]):
        return
    if folder.exists() and any(folder.iterdir()):
        if not (folder / "pyvenv.cfg").exists():
            sys.exit(f"error: {folder} exists, and is no virtual environment")
        print(f"{folder} does not work with this Python, so it is made anew.", flush=True)
    try:
        venv.create(folder, clear=True, symlinks=os.name != "nt", with_pip=True)
    except (OSError, subprocess.CalledProcessError) as error:
        sys.exit(f"error: cannot make {folder}: {error}")


def pip_has_its_own_index(python: str) -> bool:
    """uv does not read pip's settings, and would go past a mirror."""
    settings = output_of(python, "-m", "pip", "config", "list") or ""
    return bool(re.search(r"\.(index-url|no-index)=", settings))


def install_with_uv(python: str, project: str) -> bool:
    """Return whether that has worked."""
    if pip_has_its_own_index(python):
        return False
    if output_of(python, "-m", "pip", "install", "--no-compile", "uv") is None:
        return False
    return output_of(python, "-m", "uv", "pip", "install", "--editable", project) is not None


def install(folder: Path, extra: str) -> None:
    stamp = folder / f".has-{extra or 'oas'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    python = python_in(folder)
    project = f"{ROOT}[{extra}]" if extra else str(ROOT)
    print(f"Installing oas into {folder}. This happens once.", flush=True)
    if not install_with_uv(python, project):
        print("uv does not work here, so pip does it, in about a minute.", flush=True)
        pip = [python, "-m", "pip", "install", "--quiet", "--no-compile", "--editable", project]
        if subprocess.run(pip).returncode:
            sys.exit("error: pip could not install oas; its message is above")
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    task, *rest = arguments or [""]
    commands = {
        "run": ["-m", "oas.run", *(rest or MAIN_JOB)],
        "ui": ["-m", "oas.ui", *rest],
        "test": ["-m", "pytest", *QUICK_TESTS, *rest],
        "setup": [],
    }
    if task not in commands:
        print(__doc__.strip())
        return 0 if task in ("", "-h", "--help") else 2
    if not OLDEST <= sys.version_info[:2] <= NEWEST:
        versions = ["{}.{}".format(*each) for each in (OLDEST, NEWEST, sys.version_info)]
        sys.exit("error: oas needs Python {} to {}, and this is {}".format(*versions))

    folder = ROOT / os.environ.get("VENV", ".venv")
    require_environment(folder)
    if task == "setup":
        install(folder, ",".join(rest))
        return 0
    install(folder, "dev" if task == "test" else "")
    command = [python_in(folder), *commands[task]]
    if task == "test":
        os.chdir(ROOT)
    # Installing has left byte-compiling to the first import. With this variable, which many
    # containers set, every later command would have to do it again.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    if os.name != "nt":
        os.execv(command[0], command)  # So that signals reach oas itself.
    return subprocess.run(command).returncode


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
