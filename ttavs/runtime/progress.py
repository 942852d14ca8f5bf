"""Progress bars, always on standard error."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn


def progress_bar() -> Progress:
    """A bar that moves on a terminal, and prints only its last state anywhere else."""
    columns = (
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeElapsedColumn(),
    )
    return Progress(*columns, console=Console(stderr=True), redirect_stdout=False)


@contextmanager
def reporting(label: str) -> Iterator[Callable[[float, float], None]]:
    """Gives a function that takes how much is done, and of how much."""
    bar = progress_bar()
    task = bar.add_task(label)

    def show(done: float, total: float) -> None:
        bar.start()  # only now, as a model that is fetched first shows a bar of its own
        bar.update(task, completed=done, total=total)

    try:
        yield show
        bar.update(task, completed=1, total=1)
    finally:
        if bar.live.is_started:
            bar.stop()
