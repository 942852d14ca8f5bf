"""Runs a command on a network of its own that has only loopback, so that WebRTC can reach nothing else."""

import os

_LOOPBACK_UP = 'ip link set lo up && exec "$@"'


def isolated(command: list[str]) -> list[str]:
    """It needs Linux, with `unshare` and `ip`."""
    as_root = [] if os.geteuid() == 0 else ["--map-root-user"]
    return ["unshare", "--net", *as_root, "sh", "-c", f"PATH=$PATH:/usr/sbin; {_LOOPBACK_UP}", "sh", *command]
