"""Processes that make segments of a long video, as one process cannot keep many cores busy.

They are plain commands, so a caller's script is not run again as it would be by `multiprocessing`. Each reads pickled
orders from its input until that ends, and writes pickled frames.
"""

import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from ttavs.export.segments import Encoded, Encoding, Segment
from ttavs.head.model import Floats
from ttavs.render.offscreen import Renderer


class Workers:
    """Each is started when there is first a segment for it."""

    def __init__(self, count: int, cores_each: int) -> None:
        self._environment = {name: value for name, value in os.environ.items() if name != "LP_NUM_THREADS"}
        self._environment.update(
            TTAVS_CORES=str(cores_each), OPENBLAS_NUM_THREADS="1", PYTHONPATH=os.pathsep.join(sys.path)
        )
        self._threads, self._own = ThreadPoolExecutor(count, "ttavs-video"), threading.local()
        self._processes: list[subprocess.Popen[bytes]] = []
        self._lock, self._is_closed = threading.Lock(), False

    def make(self, encoding: Encoding, first_frame: int, parameters: Floats) -> Future[list[Encoded] | None]:
        """It gives None if the process could not be started, or has died."""
        return self._threads.submit(self._ask, (encoding, first_frame, parameters))

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for process in self._processes:
            process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._processes:
            with suppress(OSError), process:  # closes its pipes, and waits for it
                pass

    def _ask(self, order: object) -> list[Encoded] | None:
        try:
            process = self._process()
            pickle.dump(order, process.stdin)
            process.stdin.flush()
            return list(pickle.load(process.stdout))
        except (OSError, EOFError, pickle.UnpicklingError):
            return None

    def _process(self) -> Any:
        with self._lock:
            if self._is_closed:
                raise EOFError
            if not hasattr(self._own, "process"):
                self._own.process = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    stderr=subprocess.DEVNULL,
                    env=self._environment,
                )
                self._processes.append(self._own.process)
            return self._own.process


def _serve() -> None:
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the answers
    orders, renderer = os.fdopen(0, "rb"), None
    while orders.peek(1):
        encoding, first_frame, parameters = pickle.load(orders)
        renderer = renderer or Renderer(encoding.look)
        pickle.dump(list(Segment(encoding, renderer, first_frame).add(parameters, is_last=True)), answers)
        answers.flush()


if __name__ == "__main__":
    _serve()
