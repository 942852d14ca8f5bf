"""A long video is made in segments, by a process on each core."""

import subprocess
import sys
from dataclasses import replace

import av
import numpy as np
import pytest

from ttavs import Speech
from ttavs.export import footage, save, saving
from ttavs.head import HEADS
from ttavs.mpeg4 import fap_vector
from ttavs.render.look import Look
from ttavs.render.offscreen import Renderer

LOOK = Look(HEADS["presenter-lite"], size=(96, 80))


@pytest.fixture
def started(gl, monkeypatch):
    """The workers so far. Segments are short here, and so is a long video."""
    processes, start = [], subprocess.Popen

    def record(command, **options):
        process = start(command, **options)
        if "ttavs.export.workers" in command:
            processes.append(process)
        return process

    monkeypatch.setattr(subprocess, "Popen", record)
    monkeypatch.setattr(footage, "SEGMENT_FRAMES", 12)
    monkeypatch.setattr(footage, "_LONG_FRAMES", 24)
    monkeypatch.setenv("TTAVS_CORES", "2")
    return processes


@pytest.fixture(scope="module")
def chunks(synth):
    return list(synth.stream("你好，很高兴认识你，再见。"))


@pytest.mark.parametrize(("kind", "quality"), [("mp4", "best"), ("mp4", "live"), ("webm", "live")])
def test_a_file_is_the_same_on_any_number_of_cores(started, chunks, tmp_path, monkeypatch, kind, quality):
    alone, shared = tmp_path / f"alone.{kind}", tmp_path / f"shared.{kind}"
    look = replace(LOOK, quality=quality, captions=True)
    save(chunks, [shared], look=look)
    assert [process.returncode is not None for process in started] == [True, True]
    monkeypatch.setenv("TTAVS_CORES", "1")
    save(chunks, [alone], look=look)
    assert len(started) == 2
    assert alone.read_bytes() == shared.read_bytes()


@pytest.mark.parametrize("frames", [37, 48])
@pytest.mark.parametrize("quality", ["best", "live"])
def test_each_frame_is_in_its_place_across_the_joins(started, chunks, tmp_path, monkeypatch, frames, quality):
    """Her head swings, so the box that is drawn grows and shrinks. The last segment has one frame, or is whole."""
    monkeypatch.setenv("TTAVS_CORES", "2" if quality == "best" else "1")
    faps = np.outer(np.sin(np.arange(frames)), fap_vector({"head_roll": 40_000}))
    speech, look = Speech.join(chunks), replace(LOOK, quality=quality)
    save([replace(speech, faps=faps, audio=speech.audio[: 800 * frames])], [tmp_path / "a.mp4"], look=look)
    with av.open(tmp_path / "a.mp4") as movie:
        decoded = [(frame.time, frame.to_ndarray(format="rgb24")) for frame in movie.decode(video=0)]
    assert [30 * time for time, _ in decoded] == pytest.approx(range(frames))
    for (_, picture), drawn in zip(decoded, Renderer(look).draw_all(faps), strict=True):
        assert np.abs(picture.astype(int) - drawn[..., :3]).mean() < 4.5


def test_a_transparent_video_stays_so_in_every_segment(started, chunks, tmp_path):
    save(chunks, [tmp_path / "a.webm"], look=replace(LOOK, size=(97, 81), quality="live"))
    decoder = av.CodecContext.create("libvpx-vp9", "r")  # FFmpeg's own drops the opacity
    with av.open(tmp_path / "a.webm") as movie:
        frames = [frame for packet in movie.demux(video=0) if packet.size for frame in decoder.decode(packet)]
    opacity = np.array([frame.to_ndarray(format="rgba")[..., 3] for frame in frames])
    assert len(opacity) == len(Speech.join(chunks).faps)
    assert opacity[:, :, :5].max() < 16 and opacity[:, 30:50, 44:54].min() > 240


@pytest.mark.parametrize("interpreter", ["missing", "false"])
def test_without_its_workers_it_warns_and_makes_the_same_file(
    started, chunks, tmp_path, monkeypatch, caplog, interpreter
):
    monkeypatch.setattr(sys, "executable", interpreter)
    save(chunks, [tmp_path / "a.mp4"], look=LOOK)
    assert caplog.text.count("shared the drawing failed") == 1
    monkeypatch.setenv("TTAVS_CORES", "1")
    save(chunks, [tmp_path / "b.mp4"], look=LOOK)
    assert (tmp_path / "a.mp4").read_bytes() == (tmp_path / "b.mp4").read_bytes()


def test_giving_up_ends_the_workers_and_leaves_no_file(started, chunks, tmp_path):
    saved = saving([Speech.join(chunks)], [tmp_path / "a.mp4"], look=LOOK)
    next(saved)
    saved.close()
    assert [process.returncode is not None for process in started] == [True, True]
    assert not list(tmp_path.iterdir())
