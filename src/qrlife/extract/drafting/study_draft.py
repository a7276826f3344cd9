"""A commented draft of a study file. It lists what the extract holds, and gives none of it a meaning."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from qrlife.extract.columns.dates import CENTURY_START, WrittenDates, possible_orders
from qrlife.extract.columns.distinct_values import Distinct, as_text
from qrlife.extract.columns.missing_cells import MARKER
from qrlife.extract.columns.numbers import WrittenNumbers
from qrlife.extract.columns.quantities import MAY_BE_ONE, Quantities
from qrlife.extract.drafting.suggestions import adtte, fall_backs, is_adtte
from qrlife.extract.readers.formats import read_table
from qrlife.extract.readers.table import Cells, Request
from qrlife.extract.settings import catalogue_beside
from qrlife.stats.arrays import Bools
from qrlife.study.codes import printable, tidy
from qrlife.study.source import Source

_MOST_CODES = 20
_MOST_CELLS = 5_000_000
# What mice, PROC MI and Stata call the number of the imputation.
_IMPUTATION_COLUMNS = (".imp", "_imputation_", "_mi_m", "_mj")
_STACKED = "  imputed: {} # this column numbers the imputed data sets that the file holds"

_REST = """\
  # Say what each status code means. The label names the event, as the report's sentences are built on it.
  # death: {label: Death, time: COLUMN, status: COLUMN, event: [CODE], censored: [CODE]}
  # With dates, write the time as {from: COLUMN, to: [COLUMN, COLUMN]}: the first of `to` that is not empty.
  # relapse: {label: Relapse, first_of: {event: [ENDPOINT], competing: [death]}}

analyses:
  # by_group: {method: compare, endpoint: death, group: VARIABLE, landmarks: [0, 12], quantiles: [0.5]}
  # An analysis may add `free_of: [ENDPOINT]` to keep only those still free of it, `standardise: [VARIABLE]` or
  # `weights: {column: COLUMN}` to make the groups alike, and `causes: VARIABLE` with `horizons` for causes of death.
  # With a life table, `method: population` takes `periods` and `covariates`: see `qrlife example colorectal`.
  # risk_factors: {method: cox, endpoint: death, covariates: [VARIABLE, VARIABLE], landmarks: [12]}
  # With `data.cluster`, `method: centres` says which centres differ: see `qrlife example dialysis`.
  # `qrlife example registry` shows the other methods, and the rules that define a cohort."""


def draft(source: Source) -> str:
    path = Path(source.path)
    catalogue = Path(source.catalogue) if source.catalogue else catalogue_beside(path)
    request = Request(path, source, catalogue=catalogue, most_rows=1)
    most_rows = max(_MOST_CELLS // len(read_table(request).columns), 100)
    table = read_table(replace(request, most_rows=most_rows))
    rows = f"{'its first ' if len(table.rows) >= most_rows else ''}{len(table.rows):,} rows"
    declared = source.model_dump(mode="json", exclude_defaults=True)
    detected = {key: value for key, value in table.settings.items() if key in Source.model_fields}
    values = {name: Distinct.of(as_text(cells)) for name, cells in table.columns.items()}
    kinds = {name: _kind(cells, values[name]) for name, cells in table.columns.items()}
    return "\n".join(
        [
            f"# A draft for {printable(path.name)}, from {rows}. Fill it in, then run `qrlife check` on it.",
            "title: # of the report",
            "time_unit: # of landmarks and results: days, weeks, months or years",
            "cox_ties: efron # for tied event times in Cox models, as in R; SAS uses breslow",
            "# imputation: {datasets: 20} # keeps the patients whose covariates are missing",
            "",
            "data: # paths are relative to this file",
            *(f"  {key}: {_yaml(value)}" for key, value in declared.items()),
            "  # id: COLUMN # unique to a patient",
            "  # cluster: COLUMN # the centre",
            "  # time_unit: days # of the time columns",
            "  # missing: [CODE] # codes that mean missing",
            *(_STACKED.format(_yaml(name)) for name in table.columns if name.lower() in _IMPUTATION_COLUMNS),
            "  # These were detected. Set one only to change it.",
            *(f"  # {key}: {_yaml(value)}" for key, value in detected.items() if key not in declared),
            "",
            "variables:",
            "  # Every column is listed. Uncomment the groups and covariates, and give each code its label.",
            "  # The first level is the reference.",
            *(
                line
                for name, cells in table.columns.items()
                for line in _column(name, cells, values[name], kinds[name])
            ),
            "",
            *(adtte(values, _yaml) if is_adtte(values) else ["endpoints:"]),
            *fall_backs(values, kinds, _yaml),
            _REST,
        ]
    )


def _yaml(value: object) -> str:
    text = str(value)
    if re.fullmatch(r"-?\w[\w .+/-]*(?<! )", text) and text.lower() not in ("null", "yes", "no", "on", "off"):
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())


def _kind(cells: Cells, distinct: Distinct) -> str:
    absent = distinct.matching(f"|{MARKER}")
    present = [distinct.texts[at] for at in np.flatnonzero(~absent)[: 10 * _MOST_CODES + 1]]
    if not present or _dates(distinct, absent):
        return "date" if present else "empty"
    # Values that do not repeat belong to single patients, and are not listed.
    repeat = len(present) <= _MOST_CODES and len(present) < distinct.counts()[~absent].sum()
    if repeat or (len(present) <= 10 * _MOST_CODES and set(present) <= cells.value_labels.keys()):
        return "codes"
    return "number" if _numeric(distinct) else "text"


def _numeric(distinct: Distinct) -> bool:
    bare = Quantities.of(distinct).bare if distinct.matching(MAY_BE_ONE).any() else distinct
    fits = WrittenNumbers(bare, None).fits
    return bool((fits["."] | fits[","] | bare.matching(f"|{MARKER}")).all())


def _column(name: str, cells: Cells, distinct: Distinct, kind: str) -> Iterator[str]:
    counts, absent = distinct.counts(), distinct.matching(f"|{MARKER}")
    marked = {distinct.texts[at]: counts[at] for at in np.flatnonzero(absent) if distinct.texts[at]} | cells.special
    gaps = f"; {counts[absent].sum():,} missing" if absent.any() else ""
    gaps += f" (written {printable(', '.join(marked))})" if marked else ""
    present = {distinct.texts[at]: int(counts[at]) for at in np.flatnonzero(~absent)}
    key, label = _yaml(name), _yaml(tidy(cells.description) or name)
    if kind == "empty":
        yield f"  ## {key}: empty"
    elif kind == "date":
        yield f"  ## {key}: {_dates(distinct, absent)}{gaps}" + (f"; {label}" if label != key else "")
    elif kind == "codes":
        numeric = _numeric(distinct)
        yield from (f"  # {key}: # {len(present)} codes{gaps}", f"  #   label: {label}", "  #   levels:")
        places = {code: place for place, code in enumerate(cells.level_order)}
        for code in sorted(present, key=lambda code: (places.get(code, 0), len(code) if numeric else 0, code)):
            meaning = tidy(cells.value_labels.get(code, "")) or code
            yield f"  #     {_yaml(code)}: {_yaml(meaning)} # {present[code]:,}"
    elif kind == "number":
        yield f"  # {key}: {{label: {label}, type: number}} # {len(present):,} different values{gaps}"
    else:
        yield f"  ## {key}: text, {len(present):,} different values{gaps}" + (f"; {label}" if label != key else "")


def _dates(distinct: Distinct, absent: Bools) -> str | None:
    if not distinct.matching(r".*\d\D+\w+\D+\d.*|\d+\pL+\d.*|.*\pL.*\d.*\D\d.*|\d{8}")[~absent].all():
        return None
    written = WrittenDates.of(distinct, CENTURY_START)
    if not (written.readable | written.distinct.matching(f"|{MARKER}")).all():
        return None
    orders = possible_orders([written], date.today())
    return "dates" if orders and not written.differing(orders).any() else "dates, which may need `data.date_order`"
