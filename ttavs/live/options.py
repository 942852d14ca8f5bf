"""The options of pictures as live video takes them."""

from dataclasses import replace

from ttavs.options import OPTIONS

LIVE_OPTIONS = [
    *(OPTIONS[name] for name in ("size", "view", "background")),
    replace(OPTIONS["quality"], default="live"),
]
