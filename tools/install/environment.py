"""Makes `.venv` and adds parts to it. It uses pip, so that the user's mirror and proxy settings apply."""

import hashlib
import os
import platform
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tools.install import system
from tools.install.pins import BASE, PINS, PROJECT, PYTHONS, ROOT, WITHOUT_WHEELS, name_of, read_pins

VENV = ROOT / ".venv"
PROGRAMS = VENV / ("Scripts" if sys.platform == "win32" else "bin")
_PYTHON = PROGRAMS / ("python.exe" if sys.platform == "win32" else "python")
_LOCK = VENV / "lock"
_STAMP = VENV / "made-from"  # a fingerprint, and then the parts that are whole


class SetupError(Exception):
    """The message names the cause."""


def provide(parts: set[str]) -> None:
    """Several processes may call this at once. Without `base` nothing runs, but another part's failure only warns."""
    if parts <= _installed():
        return
    with _locked():
        if BASE not in _installed():
            _make()
        for part in sorted(parts - _installed()):
            print(f"Installing the part `{part}`, once.", file=sys.stderr)
            try:
                _install_part(part)
            except SetupError as error:
                print(f"warning: {error} The command goes on without `{part}`.", file=sys.stderr)
            else:
                _record(part)


def obstacle(system_name: str, machine: str, python: str) -> str:
    """Why the pins cannot be installed on such a machine, or "" if no reason is known."""
    if (system_name, machine) == ("Darwin", "x86_64"):
        return (
            "ttavs cannot run on an Intel Mac, because LiteRT, which runs its voice, has no build for one. "
            "On Apple silicon, set PYTHON to a Python that was built for arm64."
        )
    if python not in PYTHONS:
        return (
            f"LiteRT, which runs the voice, has no build for Python {python}. "
            f"Install Python {PYTHONS[-1]}, or set PYTHON to one from {PYTHONS[0]} to {PYTHONS[-1]}."
        )
    return ""


def _fingerprint() -> str:
    return hashlib.sha256(bytes(ROOT) + PINS.read_bytes() + PROJECT.read_bytes()).hexdigest()


def _installed() -> set[str]:
    words = _STAMP.read_text(encoding="utf-8").split() if _STAMP.is_file() and _PYTHON.exists() else []
    return set(words[1:]) if words[:1] == [_fingerprint()] else set()


def _record(part: str) -> None:
    draft = _STAMP.with_suffix(".part")
    draft.write_text("\n".join([_fingerprint(), *_installed(), part]), encoding="utf-8")
    draft.replace(_STAMP)


@contextmanager
def _locked() -> Iterator[None]:
    VENV.mkdir(exist_ok=True)
    with _LOCK.open("a") as file:
        while not _took_lock(file.fileno()):
            time.sleep(0.2)
        yield


def _took_lock(descriptor: int) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def _make() -> None:
    if reason := obstacle(platform.system(), platform.machine(), "{}.{}".format(*sys.version_info)):
        raise SetupError(reason)
    print(f"Setting up {VENV}. This takes about a minute, once.", file=sys.stderr)
    make_venv = [os.path.realpath(sys.executable), "-m", "venv", str(VENV)]  # this may be the old .venv's own Python
    _STAMP.unlink(missing_ok=True)
    for old in set(VENV.iterdir()) - {_LOCK}:
        shutil.rmtree(old) if old.is_dir() and not old.is_symlink() else old.unlink()
    if not system.succeeds(make_venv) and not (system.apt_install(["python3-venv"]) and system.succeeds(make_venv)):
        raise SetupError("Python could not make an environment. On Debian or Ubuntu: apt-get install python3-venv.")
    _install_part(BASE)
    _pip_install("the project", "--no-build-isolation", "--editable", str(ROOT))
    # The link to the clone is written in UTF-8, which Python 3.11 on Windows misreads. A relative one is ASCII.
    for link in VENV.glob("Lib/site-packages/*ttavs.pth" if sys.platform == "win32" else "lib/*/*/*ttavs.pth"):
        link.write_text(os.path.relpath(ROOT, link.parent), encoding="ascii")
    system.get_opengl(_PYTHON)
    _record(BASE)  # last, so that an interrupted set-up starts again


def _install_part(part: str) -> None:
    wanted = [pin.requirement for pin in read_pins() if part in pin.parts]
    listing = VENV / "installing.txt"  # they would not all fit on a command line on Windows
    listing.write_text("\n".join(each for each in wanted if name_of(each) not in WITHOUT_WHEELS), encoding="utf-8")
    _pip_install(f"the part `{part}`", "--only-binary=:all:", "--requirement", str(listing))
    listing.unlink()
    if sources := [each for each in wanted if name_of(each) in WITHOUT_WHEELS]:
        _pip_install(f"the part `{part}`", "--no-build-isolation", *sources)


def _pip_install(what: str, *arguments: str) -> None:
    options = ["--quiet", "--disable-pip-version-check", "--no-input", "--no-deps", "--no-compile"]
    # Without -I, what PYTHONPATH holds would count as installed.
    command = [str(_PYTHON), "-I", "-m", "pip", "install", *options, *arguments]
    done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, errors="replace")
    if done.returncode:
        said = "\n".join(line[:300] for line in done.stderr.strip().splitlines()[-6:])
        raise SetupError(
            f"pip could not install {what}:\n{said}\n"
            "Check the network. docs/install.md lists the platforms, and tells how to use a mirror or no network."
        )
