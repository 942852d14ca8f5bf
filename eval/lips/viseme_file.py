"""Writes a fit as a viseme file."""

import json
from collections.abc import Sequence

from eval.lips.clips import Clip
from eval.lips.fitting import Fit
from visemes.changes import VERSION

_NOTE = "# Visemes that `ttavs-eval fit` estimated. Give this file as the option visemes."


def written(fit: Fit, clips: Sequence[Clip]) -> str:
    lines = [_NOTE, f"version = {VERSION}"]
    for name, entry in fit.changes["visemes"].items():
        shape = ", ".join(f"{movement} = {round(amount)}" for movement, amount in entry["shape"].items())
        rates = ", ".join(f"{part} = [{pair[0]:.1f}, {pair[1]:.1f}]" for part, pair in entry["rates"].items())
        lines += [
            "",
            f"[visemes.{name}] # seen {fit.counts[name]} times",
            f"shape = {{ {shape} }}",
            f"rates = {{ {rates} }}",
        ]
    lines += ["", "[fitted] # the SHA-256 of each video, so that `ttavs-eval measure lips` can leave those out"]
    names = {clip.digest: "".join(filter(str.isprintable, clip.name)) for clip in clips}
    lines += [f"{digest} = {json.dumps(name, ensure_ascii=False)}" for digest, name in names.items()]
    return "\n".join(lines) + "\n"
