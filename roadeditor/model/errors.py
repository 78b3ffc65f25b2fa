"""The two ways in which work ends early without being a bug."""


class InputError(ValueError):
    """The user's file, option or edit cannot be used. The message says what, where, and what to do."""


class Cancelled(Exception):
    """The caller asked for long work to stop."""
