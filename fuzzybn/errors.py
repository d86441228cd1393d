"""The errors and warnings that the library raises."""


class InputError(ValueError):
    """An argument or a file is not valid. The message names the cause and the place."""


class ImpossibleEvidenceError(InputError):
    """The evidence has probability zero under every allowed choice of tables."""


class LimitError(InputError):
    """A file or a computation would pass a stated limit on size, nesting or memory."""


class FuzzyWarning(UserWarning):
    """The result stands, but something was assumed, left out or changed on the way."""
