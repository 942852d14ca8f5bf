"""Runs every benchmark, each in a process of its own: `python -m benchmarks`."""

import subprocess
import sys

for name in ("reading", "engine", "video", "listening", "service", "player"):
    print(f"# {name}", flush=True)
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
