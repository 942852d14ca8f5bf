"""Runs the benchmarks that take a few minutes, each in a process of its own: `python -m benchmarks`."""

import subprocess
import sys

for name in ("reading", "engine", "video", "listening", "service", "rtc", "player", "browser"):
    print(f"# {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
