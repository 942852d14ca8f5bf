"""Small pieces of English for the report."""

from collections.abc import Iterable


def counted(number: float, noun: str) -> str:
    return f"{number:,g} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str], last_joined_by: str = "and") -> str:
    *others, last = items
    return f"{', '.join(others)} {last_joined_by} {last}" if others else last


def option_value(value: object) -> str:
    """Much as a study file has it."""
    if isinstance(value, bool):
        return str(value).lower()
    return "not set" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
