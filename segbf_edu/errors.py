"""The error and the warning for faults in the user's input."""


class InputError(ValueError):
    """The input cannot be used. The message names the cause and what to change."""


class InputWarning(UserWarning):
    """The input can be used, but it may not be what was meant. The message says what to check."""
