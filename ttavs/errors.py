"""The two kinds of failure that users see: bad input, and a machine that lacks something."""


class InputError(ValueError):
    """The text, an option or a file is wrong. The message names the cause; commands exit with 2."""


class LimitError(InputError):
    """The input is well formed but larger than a documented limit."""


class MachineError(RuntimeError):
    """This machine lacks something, such as a voice or OpenGL. Commands exit with 1."""
