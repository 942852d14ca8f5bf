"""Writes a file while the window goes on, with progress and a way to cancel."""

import shutil
import subprocess
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from PySide6.QtCore import QObject, Signal

from ttavs.export import FORMATS, format_of, process
from ttavs.render.look import Look
from ttavs.runtime.files import check_writable, replacing
from ttavs.synthesizer import Synthesizer

_SPEAKING_SHARE = 0.15  # of the time that a video takes


class Export(QObject):
    progressed = Signal(int)  # per cent
    finished = Signal(object)  # the exception, or None

    def __init__(self, synth: Synthesizer, text: str, path: Path, look: Look) -> None:
        super().__init__()
        self.path, self.is_cancelled = path, False
        self._process: subprocess.Popen[bytes] | None = None
        self.worker = Thread(target=self._run, args=(synth, text, look))

    def cancel(self) -> None:
        self.is_cancelled = True
        if self._process:
            self._process.kill()

    def _run(self, synth: Synthesizer, text: str, look: Look) -> None:
        try:
            name = format_of(self.path)
            check_writable(self.path)
            with TemporaryDirectory(prefix="ttavs-") as folder:
                self._write(synth, text, look, Path(folder, f"speech.{name}"))
        except Exception as error:
            self.finished.emit(None if self.is_cancelled else error)
        else:
            self.finished.emit(None)

    def _write(self, synth: Synthesizer, text: str, look: Look, made: Path) -> None:
        share = _SPEAKING_SHARE if FORMATS[format_of(made)].is_drawn else 0.9
        spoken, seconds = 0, 0.0
        for chunk in process.spooling(synth.stream(text), made.parent, [made], look):
            if self.is_cancelled:
                return
            spoken, seconds = spoken + len(chunk.text), seconds + chunk.duration
            self.progressed.emit(round(100 * share * spoken / max(len(text), 1)))
        with subprocess.Popen(process.command(made.parent, niceness=3), stdout=subprocess.PIPE) as self._process:
            for line in self._process.stdout or ():
                self.progressed.emit(round(100 * (share + (1 - share) * float(line) / seconds)))
        if self._process.returncode:
            raise process.failure(made.parent)
        if not self.is_cancelled:
            with replacing(self.path) as draft:
                shutil.copyfile(made, draft)
