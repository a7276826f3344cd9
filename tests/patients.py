"""Columns as the patients that the statistics take."""

from qrlife.methods.arguments import as_patients


def patients_of(time, status, **columns):
    return as_patients({"time": time, "status": status}, **columns)[0]
