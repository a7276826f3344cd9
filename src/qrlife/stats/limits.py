"""The wording of an interval that lacks a limit."""

from qrlife.stats.results import OK


def open_ends(lower: float | None, upper: float | None) -> str:
    missing = [name for name, limit in (("lower", lower), ("upper", upper)) if limit is None]
    return f"the data give no {' and no '.join(missing)} limit" if missing else OK
