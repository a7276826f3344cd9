"""A study and its extract to a checked cohort."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

import numpy as np

from qrlife.errors import InputError
from qrlife.extract import identifiers
from qrlife.extract.categories import categories
from qrlife.extract.cohort import MISSING, Cohort, Column, EventTimes, Note
from qrlife.extract.demography import holds_dates, read_demography, time_columns
from qrlife.extract.endpoints import read_endpoints
from qrlife.extract.flow import Flow
from qrlife.extract.inclusion import apply_rules, banded, criterion, names_bands
from qrlife.extract.life_table import read_life_table
from qrlife.extract.readers.formats import read_table
from qrlife.extract.readers.table import Request
from qrlife.extract.settings import analysis_rules, catalogue_path, life_table_path, position_columns
from qrlife.extract.typed import TypedColumns
from qrlife.stats.arrays import Bools
from qrlife.study.base import DAYS_IN
from qrlife.study.codes import shown
from qrlife.study.endpoints import Dates
from qrlife.study.model import Study

Kind = Literal["text", "number", "date"]


@dataclass(frozen=True)
class HowRead:
    """How the file was read: the settings of `data`, declared or detected, and each column's missing codes.

    This differs between two files that hold the same cohort, so it belongs in the manifest and not in results.
    """

    settings: dict[str, Any]
    missing: dict[str, dict[str, int]]

    def as_json(self) -> dict[str, Any]:
        return self.settings | {"missing": self.missing}


@dataclass(frozen=True)
class Ingested:
    """The cohort, with the raw columns and centre ids that only `qrlife check` may show."""

    cohort: Cohort
    reading: HowRead
    columns: TypedColumns
    centre_ids: list[str]
    kept: Bools


def read_cohort(study: Study, extract_path: Path, study_folder: Path | None = None) -> tuple[Cohort, HowRead]:
    """Read and check the extract. An InputError lists every problem in it."""
    ingested = ingest(study, extract_path, study_folder)
    return ingested.cohort, ingested.reading


def ingest(study: Study, extract_path: Path, study_folder: Path | None = None) -> Ingested:
    columns = _open(study, Path(extract_path), study_folder)
    flow = Flow(columns.problems.scope)
    # Before the rules, since a repeated id stops the run even in a row that they remove.
    no_id = identifiers.check_patients(columns, study.data.id) if study.data.id else None
    apply_rules(study, columns, flow)
    endpoints = read_endpoints(study, columns, flow)
    variables = {name: _variable(study, name, columns, endpoints) for name in study.variables}
    cluster, centre_ids = identifiers.centres(columns, study.data.cluster) if study.data.cluster else (None, [])
    places = {name: identifiers.positions(columns, study.column_of(name), cluster) for name in position_columns(study)}
    criteria = {rule.key: criterion(study, columns, rule, flow) for rule in analysis_rules(study)}
    table = demography = None
    if path := life_table_path(study, Path(extract_path), study_folder):
        table, entry = read_life_table(path), next(iter(endpoints.values())).entry
        years = 0.0 if entry is None else entry * DAYS_IN[study.time_unit] / DAYS_IN["years"]
        demography = read_demography(study, columns, table, flow, years)
    columns.problems.raise_if_any()
    if not flow.keep.any():
        counts = [f"{reason}: {count:,}" for reason, count in flow.counts.items()]
        raise InputError("\n- ".join([f"No row of {extract_path} is left. Check the rules under `cohort`.", *counts]))
    if no_id is not None:
        flow.note("missing-ids", None, no_id)
    if cluster is not None:
        present = np.flatnonzero(np.bincount(cluster[flow.keep] - MISSING)[1:])
        if alike := identifiers.look_alike([centre_ids[number] for number in present]):
            flow.notes.append(Note("look-alike-centres", None, {"count": len(alike)}))
    cohort = Cohort(columns.size, endpoints, variables, cluster, places, rows_read=columns.size, criteria=criteria)
    cohort = replace(cohort, flow=tuple(flow.counts.items()), notes=tuple(flow.notes))
    cohort = replace(cohort, demography=demography, life_table=table.table if table else None)
    reading = HowRead(columns.settings, {name: counts for name, counts in columns.missing_counts.items() if counts})
    return Ingested(cohort if flow.keep.all() else cohort.subset(flow.keep), reading, columns, centre_ids, flow.keep)


def _open(study: Study, path: Path, study_folder: Path | None) -> TypedColumns:
    uses = list(column_uses(study))
    words = [code for variable in study.variables.values() for code in variable.levels or ()]
    words += [code for one in study.endpoints.values() for code in (*one.event, *one.competing, *one.censored)]
    words += [code for _, rule in study.rules for code in rule.values]
    wanted: dict[str, str] = {}
    for name, _, use in uses:
        wanted.setdefault(name, use)
    request = Request(path, study.data, wanted, tuple(words), catalogue_path(study, path, study_folder))
    table = read_table(request)
    uses += [
        (name, "date" if holds_dates(key, table.columns[name]) else "number", key) for key, name in time_columns(study)
    ]
    numeric, dated = ([name for name, kind, _ in uses if kind == which] for which in ("number", "date"))
    return TypedColumns(table, request, numeric, dated)


def column_uses(study: Study) -> Iterator[tuple[str, Kind, str]]:
    """Each column that the study reads, what it must hold, and the key that names it."""
    for key in ("id", "cluster"):
        if name := getattr(study.data, key):
            yield name, "text", f"data.{key}"
    for name, endpoint in study.endpoints.items():
        if isinstance(endpoint.time, Dates):
            yield from ((one, "date", f"endpoints.{name}.time") for one in (*endpoint.time.start, *endpoint.time.to))
        else:
            yield from ((one, "number", f"endpoints.{name}.time") for one in endpoint.time or ())
        if endpoint.status:
            yield endpoint.status, "text", f"endpoints.{name}.status"
    if study.data.entry:
        yield study.data.entry, "date" if study.dated == {True} else "number", "data.entry"
    for name, variable in study.variables.items():
        if not variable.had:
            yield variable.column, "number" if variable.levels is None else "text", f"variables.{name}"
    for place, rule in study.rules:
        numeric = not rule.values or names_bands(study, rule)
        yield study.column_of(rule.column), "date" if rule.on_dates else "number" if numeric else "text", place
    if study.population:
        yield study.column_of(study.population.sex), "text", "population.sex"
        yield from ((name, "text", f"population.{key}") for key, name in time_columns(study))
    if study.cohort.start_date:
        yield study.cohort.start_date, "date", "cohort.start_date"
    yield from ((study.column_of(name), "text", "position") for name in position_columns(study))
    # A misspelt name here would leave a code such as -99 in the data, so these columns must exist too.
    yield from ((name, "text", "data.missing") for name in study.data.missing if name != "*")


def _variable(study: Study, name: str, columns: TypedColumns, endpoints: dict[str, EventTimes]) -> Column:
    variable = study.variables[name]
    labels = variable.labels
    if labels is None:
        return Column(columns.numbers(variable.column), None, variable.label, variable.per or 1.0)
    unknown = labels.index(variable.unknown) if variable.unknown else MISSING
    if variable.had:
        codes = np.where(endpoints[variable.had].status == MISSING, unknown, 0)
        return Column(codes, labels, variable.label, had=variable.had, unknown=unknown)
    if variable.bands:
        codes = banded(columns.numbers(variable.column), variable.bands)
    else:
        fix = f"Add it under `levels` of the variable {shown(name)}"
        codes = categories(columns, variable.column, variable.level_numbers, "level", fix)
    return Column(np.where(codes == MISSING, unknown, codes) if variable.unknown else codes, labels, variable.label)
