"""Has a presenter speak lines as they come."""

from collections import deque
from collections.abc import Callable, Iterable
from contextlib import suppress

from ssml_ext import MarkupError
from ttavs.errors import InputError
from ttavs.live.presenter import Presenter
from ttavs.live.turn import Turn
from ttavs.speech import Speech

_TURNS_AHEAD = 2  # the rest waits in the pipe


def speak_lines(
    presenter: Presenter, lines: Iterable[str | InputError], rest: Speech, tell: Callable[[str], None]
) -> None:
    """Returns when all have been heard. `rest` comes before and after. A bad line is told of, and left out."""
    turns = deque([_played(presenter, rest)])
    for number, line in enumerate(lines, 1):
        try:
            if isinstance(line, InputError):
                raise line
            if line.strip():
                turns.append(presenter.say(line))
        except (InputError, MarkupError) as error:
            tell(f"warning: Line {number} is left out: {getattr(error, 'message', error)}")
        if len(turns) > _TURNS_AHEAD:
            with suppress(Exception):  # the presenter has logged it
                turns.popleft().wait()
    _played(presenter, rest).wait()


def _played(presenter: Presenter, speech: Speech) -> Turn:
    turn = presenter.begin_playing()
    turn.feed(speech)
    turn.end()
    return turn
