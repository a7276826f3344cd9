"""Small study files and extracts for the tests of ingestion."""

import textwrap

import pytest

from qrlife.errors import InputError
from qrlife.extract.cohort import Cohort
from qrlife.extract.ingest import read_cohort
from qrlife.extract.selection import select
from qrlife.study.load import parse_study

DEATH = "death: {time: time, status: status, event: [1], censored: [0]}"
DATED = "death: {time: {from: start, to: end}, status: status, event: [1], censored: [0]}"
ANALYSIS = "a: {method: one-sample, endpoint: death, reference_value: 1, landmarks: [0], quantiles: [0.5]}"


def study_text(data="", variables="", endpoints=DEATH, analyses=ANALYSIS, top="", unit="days"):
    return (
        f"title: A test\ntime_unit: {unit}\ndata: {{path: extract.csv, {data}}}\nvariables: {{{variables}}}\n"
        f"endpoints: {{{endpoints}}}\nanalyses: {{{analyses}}}\n{top}\n"
    )


def read(folder, content, **parts):
    """The cohort and the reading of `content`: a path, bytes, or the text of a CSV file."""
    path = content
    if isinstance(content, str | bytes):
        path = folder / "extract.csv"
        path.write_bytes(textwrap.dedent(content).encode() if isinstance(content, str) else content)
    return read_cohort(parse_study(study_text(**parts)), path, folder)


def refusal(folder, content, **parts):
    with pytest.raises(InputError) as caught:
        read(folder, content, **parts)
    return str(caught.value)


def times(folder, content, **parts):
    return read(folder, content, **parts)[0].endpoints["death"].time.tolist()


def notes(folder, content, **parts):
    """The count under each note's code."""
    return {note.code: note.fields.get("count") for note in read(folder, content, **parts)[0].notes}


def note_counts(cohort):
    return {(note.code, note.subject): note.fields["count"] for note in cohort.notes}


def selected(folder, content, **parts):
    """By way of the cohort's file, as a step gets it."""
    read(folder, content, **parts)[0].save(folder / "cohort.npz")
    analysis = parse_study(study_text(**parts)).analyses["a"]
    return select(Cohort.load(folder / "cohort.npz"), analysis, ordered=False), analysis
