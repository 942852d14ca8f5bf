"""Says what to install when a framework is missing."""

from importlib import import_module

from ttavs.errors import MachineError


class MissingExtraError(MachineError, ImportError):
    """It is raised by an import, so `except ImportError` catches it too."""


def require(module: str, extra: str) -> None:
    try:
        import_module(module)
    except ModuleNotFoundError as error:
        advice = f'pip install ".[{extra}]" in a clone.'
        raise MissingExtraError(f"ttavs.integrations.{extra} needs the extra `{extra}`: {advice}") from error
