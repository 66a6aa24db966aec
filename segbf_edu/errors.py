"""What the toolkit raises, and warns with, when the fault is in the input."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and what to change."""


class InputWarning(UserWarning):
    """The input is usable, but something in it deserves a look."""
