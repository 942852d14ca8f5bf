"""`ttavs live` for ten minutes, as nginx records it: `python -m benchmarks.rtmp [MINUTES [FLAG…]]`."""

import shutil
import subprocess
import sys
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import av
import numpy as np
import psutil

from benchmarks.lip_lag import MOUTH, Signal, levels, lip_lag
from benchmarks.rtmp_server import recording
from benchmarks.server import free_port
from eval.sentences import load_sentences
from ttavs import Speech, Synthesizer
from ttavs.inputs.recording import read_recording

_OPENING_S = 1.7


def script_of(seconds: float) -> list[Speech]:
    synth, script = Synthesizer(), list[Speech]()
    spoken = cycle(synth.synthesize(text) for text in load_sentences(None))
    while sum(each.duration for each in script) < seconds:
        script.append(next(spoken))
    return script


def stream(script: list[Speech], folder: Path, flags: tuple[str, ...]) -> Path:
    port, text = free_port(), folder / "script.txt"
    text.write_text("\n".join(each.text for each in script), encoding="utf-8")
    with recording(shutil.which("nginx") or "/usr/sbin/nginx", folder, port), text.open() as lines:
        command = [sys.executable, "-m", "ttavs", "live", f"rtmp://127.0.0.1:{port}/live/key", *flags]
        live, samples = psutil.Popen(command, stdin=lines, stderr=subprocess.DEVNULL), []
        while live.poll() is None:
            samples.append((monotonic(), sum(live.cpu_times()[:2]), live.memory_info().rss / 2**20))
            sleep(1)
    early, late = samples[len(samples) // 10], samples[-3]
    print(f"cores: {(late[1] - early[1]) / (late[0] - early[0]):.2f}")
    print(f"memory after a tenth of the time, and at the end: {early[2]:.0f} and {late[2]:.0f} MB")
    return folder / "key.flv"


def mouth_light(path: Path) -> Signal:
    times, light = [], []
    with av.open(path) as movie:
        for frame in movie.decode(video=0):
            left, top, width, height = (round(share * frame.height) for share in MOUTH)
            left += (frame.width - frame.height) // 2
            times.append(frame.time)
            light.append(frame.to_ndarray()[top : top + height, left : left + width].mean())
    return np.array(times), np.array(light)


def main(minutes: str = "10", *flags: str) -> None:
    script = script_of(60 * float(minutes))
    with TemporaryDirectory() as folder:
        path = stream(script, Path(folder), flags)
        (sound, rate), light = read_recording(path), mouth_light(path)
        with av.open(path) as movie:
            loudness = levels(sound.astype(float), rate, start=next(movie.decode(audio=0)).time or 0.0)
    near, lags, gaps = _OPENING_S, [], []
    for speech in script:
        heard_at, lag = lip_lag(speech, near, loudness, light)
        lags.append(1000 * lag)
        gaps.append(1000 * (heard_at - near))
        near = heard_at + speech.duration
    tenth = max(len(lags) // 10, 1)
    print(f"pictures a second: {len(light[0]) / light[0][-1]:.1f}, over {light[0][-1]:.0f} s")
    print(f"between one line and the next: {min(gaps[1:]):.0f} to {max(gaps[1:]):.0f} ms, of {len(script)} lines")
    print(f"lips behind sound: {min(lags):.0f} to {max(lags):.0f} ms")
    print(f"in the first and the last tenth: {np.median(lags[:tenth]):.0f} and {np.median(lags[-tenth:]):.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
