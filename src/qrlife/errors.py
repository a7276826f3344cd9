"""The errors that qrlife raises on purpose."""

from typing import Any

from qrlife.messages import Reason


class QrlifeError(Exception):
    """A failure with a message meant for the user. The command exits with 3."""


class InputError(QrlifeError, ValueError):
    """The input is at fault. The message says where, and how to mend it. The command exits with 2."""


class NotEstimable(QrlifeError):
    """The data cannot give this result. The reason becomes the `status` of its row, and the rest still runs."""

    def __init__(self, reason: Reason | str, **fields: Any) -> None:
        """From a reason, or from its code and fields."""
        self.reason = reason if isinstance(reason, Reason) else Reason(reason, **fields)
        super().__init__(self.reason)
