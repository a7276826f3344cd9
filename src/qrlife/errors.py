"""The errors that qrlife raises on purpose."""


class QrlifeError(Exception):
    """A failure with a message meant for the user. The command exits with 3."""


class InputError(QrlifeError, ValueError):
    """The input is at fault. The message says where, and how to mend it. The command exits with 2."""


class NotEstimable(QrlifeError):
    """The data cannot give this result. The message becomes the `status` of its row, and the rest still runs."""
