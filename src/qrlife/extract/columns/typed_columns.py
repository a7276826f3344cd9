"""An extract's columns, ready to be read as codes, numbers or dates."""

from dataclasses import replace

import numpy as np

from qrlife.extract.columns.date_columns import DateColumns
from qrlife.extract.columns.number_columns import NumberColumns
from qrlife.extract.columns.raw_columns import Columns
from qrlife.extract.readers.table import Origin, RawTable, Request
from qrlife.stats.arrays import Ints


class TypedColumns(Columns):
    def __init__(self, table: RawTable, request: Request, numeric: list[str], dated: list[str]) -> None:
        super().__init__(table, request)
        self.numeric, self.dated = numeric, dated
        self.numbers = NumberColumns(self, numeric)
        self.days = DateColumns(self, dated)

    def copy_cells(self, sources: dict[str, Ints]) -> None:
        """Give each row of these columns the cell of another row. A message still names the row that it came from."""
        sources = {name: rows for name, rows in sources.items() if (rows != np.arange(self.size)).any()}
        if not sources:
            return
        cells, origins = dict(self.table.columns), dict(self.table.origins)
        for name, rows in sources.items():
            cells[name] = cells[name].taken(rows)
            origin = origins.get(name) or Origin(self.problems.path, self.table.rows, self.table.row_word)
            origins[name] = origin._replace(rows=origin.rows[rows])
            self._distinct.pop(name, None)
        self.table = replace(self.table, columns=cells, origins=origins)
        # The values that were overwritten may be the ones that settled the order of day and month.
        self.numbers = NumberColumns(self, self.numeric, self.numbers.marks)
        self.days = DateColumns(self, self.dated, self.days)
