"""Which parts a command needs. A part is `base`, or an extra or a dependency group of pyproject.toml."""

from tools.install.pins import BASE, read_pins

_LINTERS = ("ruff", "lint-imports")  # mypy is not among them, as it reads every library
_PIN_TOOLS = ("tools.install.renew_pins", "tools.install.check_platforms", "tools.install.check_lower_bounds")
# These take the names of voices from requests, tables or a menu, or else report on every voice.
_WITH_ANY_VOICE = ("serve", "batch", "demo", "voices")


def parts_for(command: list[str]) -> set[str]:
    """A command that is not known here, such as a user's script, gets everything."""
    program, *arguments = _without_python(command)
    if program in _LINTERS or program in _PIN_TOOLS:
        return {BASE, "dev"}
    if program not in ("ttavs", "ttavs-eval"):
        return {part for pin in read_pins() for part in pin.parts}
    if _only_asks_for_help(arguments):
        return {BASE}
    if program == "ttavs-eval":
        return {BASE, "eval", "kokoro"}
    is_needed = {
        BASE: True,
        "desktop": opens_window(command),
        "kokoro": arguments[0] in _WITH_ANY_VOICE or any("kokoro" in each for each in arguments),
        "rtc": arguments[0] == "serve",
        "cluster": any(each.startswith("--scheduler") for each in arguments),
    }
    return {part for part, needed in is_needed.items() if needed}


def opens_window(command: list[str]) -> bool:
    program, *arguments = _without_python(command)
    if program != "ttavs" or _only_asks_for_help(arguments):
        return False
    writes_files = any(each.startswith(("-o", "--output")) for each in arguments)
    return arguments[0] in ("demo", "doctor") or (
        arguments[0] in ("say", "sign", "play", "capture") and not writes_files
    )


def _without_python(command: list[str]) -> list[str]:
    return command[2:] if command[:2] == ["python", "-m"] and command[2:] else command


def _only_asks_for_help(arguments: list[str]) -> bool:
    return not arguments or "--help" in arguments or "-h" in arguments
