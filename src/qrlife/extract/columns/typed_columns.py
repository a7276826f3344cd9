"""An extract's columns, ready to be read as codes, numbers or dates."""

from qrlife.extract.columns.date_columns import DateColumns
from qrlife.extract.columns.number_columns import NumberColumns
from qrlife.extract.columns.raw_columns import Columns
from qrlife.extract.readers.table import RawTable, Request


class TypedColumns(Columns):
    def __init__(self, table: RawTable, request: Request, numeric: list[str], dated: list[str]) -> None:
        super().__init__(table, request)
        self.numbers = NumberColumns(self, numeric)
        self.days = DateColumns(self, dated)
