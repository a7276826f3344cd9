"""The error for asking a result for a part that it does not have."""

from qrlife.errors import InputError


class UnknownName(InputError, KeyError):
    """No analysis, list, figure or pair of groups has this name."""

    def __str__(self) -> str:
        return str(self.args[0])  # A KeyError would put the sentence in quotes.
