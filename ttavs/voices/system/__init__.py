"""The platform's own Mandarin voice, through pyttsx3. It tells no times, so its sound is aligned."""

import json
import os
import subprocess
import sys
from functools import cache
from itertools import groupby
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ttavs.errors import InputError, MachineError
from ttavs.text.phrase import Phrase
from ttavs.voices.finished import at_volume, one_manner, plain_pinyin, sound_of
from ttavs.voices.voice import Sound

_ADVICE = {
    "win32": "Add Chinese (Simplified) with its speech pack, in Settings, Time & language, Language.",
    "darwin": "Add Tingting in System Settings, Accessibility, Spoken Content, System voice.",
}.get(sys.platform, "On Debian or Ubuntu, run `apt-get install espeak-ng`.")


def ask_engine(**order: Any) -> str:
    """Runs the engine in a fresh process, as it is not safe to call twice or from threads. Gives its voice's name."""
    patience = float(os.environ.get("TTAVS_SYSTEM_TIMEOUT", 30))
    command = [sys.executable, "-P", str(Path(__file__).with_name("engine.py"))]
    try:
        done = subprocess.run(command, input=json.dumps(order).encode(), capture_output=True, timeout=patience)
    except subprocess.TimeoutExpired:
        raise MachineError(f"The system's speech engine did not answer in {patience:g} s.") from None
    if done.returncode:
        cause = "".join(done.stderr.decode(errors="replace").strip().splitlines()[-1:])[:200]
        raise MachineError(f"The system has no working Mandarin voice ({cause}). {_ADVICE}")
    return done.stdout.decode(errors="replace").strip()


@cache
def state() -> str:
    """What it still needs. Asking starts a process, so it is asked once."""
    try:
        ask_engine()
    except MachineError as error:
        return str(error)
    return ""


class System:
    name = "system"
    sample_rate = 24_000

    def speak(self, phrase: Phrase) -> Sound:
        from ttavs.inputs.recording import read_recording
        from ttavs.inputs.resampling import resampled
        from ttavs.voices.aligner import align

        manner, warnings = one_manner(phrase, self.name, rate=(0.5, 2.0))
        # The syllables of an English word share its text.
        runs = groupby(phrase.syllables, lambda each: (each.text, each.span if each.text.isascii() else object()))
        text = "".join(f" {text} " if text.isascii() else text for (text, _), _ in runs)
        with TemporaryDirectory(prefix="ttavs-") as folder:
            path = Path(folder, "said.wav")
            ask_engine(text=text, pinyin=" ".join(plain_pinyin(phrase)), rate=manner.rate, path=str(path))
            try:
                audio = resampled(*read_recording(path), self.sample_rate)
                times, _ = align([phrase], audio, self.sample_rate)
            except InputError:
                raise MachineError(f"The system's speech engine made no sound. {_ADVICE}") from None
        return sound_of(at_volume(phrase, times, audio, self.sample_rate), self.sample_rate, times, warnings)
