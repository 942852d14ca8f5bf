"""An OpenGL context with no window, and the one thread that uses it."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from typing import Any, TypeVar

from ttavs.errors import MachineError
from ttavs.runtime.cores import usable_cores

Result = TypeVar("Result")

_ADVICE = (
    "On Debian or Ubuntu, run `apt-get install libegl1 libgl1 libgl1-mesa-dri libfontconfig1`; on Fedora, "
    "`dnf install mesa-libEGL mesa-libGL mesa-dri-drivers fontconfig`."
    if sys.platform == "linux"
    else "Here it opens a hidden window, which needs a desktop session and a graphics driver with OpenGL 2.1."
)
# A context belongs to one thread, and vispy has one current canvas for the whole process.
_THREAD = ThreadPoolExecutor(1, "ttavs-gl")


def on_gl_thread(job: Callable[[], Result]) -> Future[Result]:
    """Runs `job` with the context current."""

    def run() -> Result:
        canvas().set_current()
        return job()

    if sys.platform != "darwin":
        return _THREAD.submit(run)
    done: Future[Result] = Future()  # macOS allows windows, even hidden ones, on the main thread alone
    done.set_result(run())
    return done


@cache
def canvas() -> Any:
    if sys.platform == "linux":
        os.environ.setdefault("EGL_PLATFORM", "surfaceless")
    # Mesa's rasteriser would start a thread for every core of the machine. With 0 it draws on the caller's.
    os.environ.setdefault("LP_NUM_THREADS", str(usable_cores() if usable_cores() > 1 else 0))
    try:
        from vispy import app, gloo

        hidden = app.Canvas(
            size=(16, 16), show=False, app=app.Application("egl" if sys.platform == "linux" else "glfw")
        )
        hidden.set_current()
        gloo.clear()
        hidden.context.flush_commands()  # the first flush binds framebuffer 0, so get it over with
    except Exception as error:  # each missing library fails in its own way
        cause = " ".join(str(error).split())[:160]
        raise MachineError(f"Pictures need OpenGL, which did not start ({cause}). {_ADVICE}") from None
    return hidden


def describe_gl() -> str:
    """The name of the OpenGL renderer. Raises MachineError if there is none."""

    def ask() -> str:
        from vispy.gloo import gl

        return f"{gl.glGetParameter(gl.GL_RENDERER)}, OpenGL {gl.glGetParameter(gl.GL_VERSION)}"

    return on_gl_thread(ask).result()
