"""Columns as the patients that the statistics take, and the tables of their comparison."""

from qrlife.api.arguments import as_patients
from qrlife.methods.common.study_options import StudyOptions
from qrlife.methods.compare.analyse import analyse
from qrlife.methods.compare.settings import Compare
from qrlife.report.rows import matching
from qrlife.results.tabulation import tabulate


def patients_of(time, status, **columns):
    return as_patients({"time": time, "status": status}, **columns)[0]


def compared(patients, cox_ties="breslow", **settings):
    """The tables of a comparison, as a report would get them. Competing events are declared if there are any."""
    settings = Compare.model_construct(**{"landmarks": (2.0,), **settings})
    options = StudyOptions(causes=("Other",) * patients.timeline.competing, cox_ties=cox_ties)
    return tabulate("a", analyse(patients, settings, options))


def column(tables, name, key, **where):
    return [row[key] for row in matching(tables[name], **where)]


def codes(result):
    return {warning.code for warning in result.warnings}
