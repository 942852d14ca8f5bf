"""`ttavs live`"""

import logging
import os
import sys
from concurrent.futures import Future
from functools import partial
from threading import Thread
from typing import Annotated, Any

import typer

from ttavs.commands import arguments
from ttavs.commands.flags import with_flags
from ttavs.live.options import LIVE_OPTIONS
from ttavs.options import SpeechOptions

_REST_S = 0.7  # so that a stream neither starts nor ends on a word


@with_flags([*SpeechOptions.declared(), *LIVE_OPTIONS])
def live(
    url: Annotated[
        str, typer.Argument(envvar="TTAVS_LIVE_URL", help="rtmp://HOST/APP/KEY, or rtmps.", show_default=False)
    ],
    bitrate: Annotated[
        int | None, typer.Option(min=50, max=50_000, help="Of the pictures, in kbit/s. By default it fits their size.")
    ] = None,
    idle_expression: Annotated[str, typer.Option(help="What she shows between lines.")] = "neutral",
    encoding: arguments.Encoding = None,
    **options: Any,
) -> None:
    """Stream her to an RTMP server. She speaks each line of standard input, until that ends."""
    from ttavs.inputs.lines import lines_of
    from ttavs.live import rtmp
    from ttavs.live.presenter import Presenter
    from ttavs.live.script import speak_lines
    from ttavs.render.look import Look
    from ttavs.synthesizer import Synthesizer

    url, picture = url.strip(), {option.name: options[option.name] for option in LIVE_OPTIONS}
    rtmp.server_in(url)
    # A thread that waits on `sys.stdin` itself would stop Python from exiting.
    lines = lines_of(iter(partial(os.read, sys.stdin.fileno(), 2**16), b""), encoding)
    Look(**picture).opaque().check_even()
    synth = Synthesizer(**SpeechOptions.among(options))
    synth.synthesize("好")  # so that what is wrong with the voice shows before she is on the air
    logging.basicConfig(format="warning: %(message)s")
    tell, reading = partial(print, file=sys.stderr), Future[None]()

    def read() -> None:
        try:
            speak_lines(presenter, lines, synth.idle(_REST_S, expression=idle_expression), tell)
            reading.set_result(None)
        except Exception as error:
            reading.set_exception(error)
        presenter.close()

    with Presenter(synth, sample_rate=rtmp.SAMPLE_RATE, idle_expression=idle_expression, **picture) as presenter:
        Thread(target=read, daemon=True).start()
        rtmp.push(presenter, url, tell, kilobits_per_s=bitrate)
    reading.result()
