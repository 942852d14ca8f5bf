import gc
import os
import platform
import re
import shutil
import signal
import subprocess
import sys
import tarfile
from collections import Counter
from contextlib import ExitStack
from functools import partial

import pytest
from hypothesis import settings

from ttavs import MachineError, Synthesizer
from ttavs.head import load_head
from ttavs.render.context import describe_gl

# A shell's background job ignores Ctrl+C, and so would every program that the tests send one to.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=150)
settings.load_profile("seeded")
if (sys.platform, platform.machine()) == ("linux", "aarch64"):  # embreex has no build there
    collect_ignore = ["tools/test_build_head.py"]


def pytest_addoption(parser):
    parser.addoption("--regenerate", action="store_true", help="redraw the reference pictures")


def pytest_configure(config):
    config.addinivalue_line("markers", "system_gl: in this file Chromium draws with Mesa, at half of its own cost")
    config.option.loadscopereorder = False  # xdist would undo the order below
    if config.getoption("numprocesses", None):  # each core has a worker, so more threads would only spin as they wait
        for library in ("OPENBLAS", "OMP"):
            os.environ.setdefault(f"{library}_NUM_THREADS", "1")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """What is imported stays, so the garbage collector need not walk it, now or during the tests."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    """Files of many tests are tables of quick cases. They go last, so that the workers end together."""
    counts = Counter(item.path for item in items)
    items.sort(key=lambda item: counts[item.path])


@pytest.fixture(scope="session")
def need():
    """Calls something that a machine may lack. That skips the test at a desk, and fails it in CI."""

    def call(function, *arguments):
        try:
            return function(*arguments)
        except MachineError as error:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(str(error))

    return call


@pytest.fixture(scope="session")
def synth(need):
    synthesizer = Synthesizer()
    need(synthesizer.synthesize, "好")
    return synthesizer


@pytest.fixture(scope="session")
def gl(need):
    return need(describe_gl)


@pytest.fixture(scope="session")
def makehuman(need):
    """Its wheel, which is fetched once."""
    from tools.head.source import WHEEL

    with ExitStack() as opened:
        yield need(opened.enter_context, WHEEL.download())


@pytest.fixture(scope="session")
def head():
    return load_head()


@pytest.fixture(scope="session")
def program(need):
    """Finds a program, or a file by its whole path. As root on Debian or Ubuntu, it installs one that is missing."""

    def find(name, package):
        which = partial(shutil.which, name, os.F_OK, os.pathsep.join([os.environ["PATH"], "/usr/sbin"]))
        if not which() and shutil.which("apt-get") and os.geteuid() == 0:
            for command in (["update"], ["install", "-y", "--no-install-recommends", *package.split()]):
                subprocess.run(
                    ["apt-get", "-qq", "-o", "DPkg::Lock::Timeout=600", *command],
                    env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"},
                )
        if not (path := which()):
            raise MachineError(f"This test needs {name}. On Debian or Ubuntu: apt-get install {package}.")
        return path

    return partial(need, find)


@pytest.fixture(scope="session")
def chromium(program):
    """Its path and flags. Without the last, each test's window would spend a second on its address bar's menus."""
    from playwright.sync_api import sync_playwright

    flags = ["--disable-quic", "--disable-background-networking", "--enable-unsafe-swiftshader"]
    path = program("chromium", "chromium")
    with sync_playwright() as playwright:  # ours replaces Playwright's own list, so it must repeat that
        session = playwright.chromium.launch(executable_path=path, args=flags).new_browser_cdp_session()
        disabled = re.search(r"--disable-features=\S+", session.send("SystemInfo.getInfo")["commandLine"])[0]
    return path, [*flags, f"{disabled},WebUIOmniboxPopup,WebUIOmniboxAimPopup"]


@pytest.fixture(scope="module")  # Playwright holds an event loop, which other modules' tests must not meet
def browser(chromium, request):
    from playwright.sync_api import sync_playwright

    path, flags = chromium
    if request.node.get_closest_marker("system_gl") and sys.platform == "linux":
        request.getfixturevalue("gl")
        flags = [*flags, "--use-angle=gl-egl", "--ignore-gpu-blocklist", "--disable-gpu-compositing"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=flags)


@pytest.fixture
def page(browser):
    """A page that fails its test if a script throws, or if it asks another host for anything."""
    context, faults = browser.new_context(viewport={"width": 900, "height": 700}, locale="en-US"), []
    context.on("weberror", lambda fault: faults.append(fault.error))
    context.on("request", lambda asked: "//127.0.0.1" in asked.url or faults.append(asked.url))
    yield context.new_page()
    context.close()
    assert faults == []


@pytest.fixture
def ttavs(tmp_path):
    """Runs the real command in an empty folder."""

    def run(*arguments, stdin=b"", **environment):
        command = [sys.executable, "-m", "ttavs", *map(str, arguments)]
        done = subprocess.run(command, cwd=tmp_path, input=stdin, capture_output=True, env=os.environ | environment)
        return done.returncode, done.stdout.decode(), done.stderr.decode()

    return run


@pytest.fixture(scope="session")
def npm(need):
    """Unpacks one npm package, without its dependencies or scripts, into a folder's node_modules."""

    def unpack(package, folder):
        packed = shutil.which("npm") and subprocess.run(
            ["npm", "pack", "--silent", package], cwd=folder, capture_output=True
        )
        if not packed or packed.returncode:
            raise MachineError(f"{package} needs Node.js, npm and a network.")
        with tarfile.open(folder / packed.stdout.decode().split()[-1]) as archive:
            archive.extractall(folder / "node_modules", filter="data")
        name = package.rpartition("/")[2].partition("@")[0]  # without its scope
        return (folder / "node_modules" / "package").rename(folder / "node_modules" / name)

    return partial(need, unpack)
