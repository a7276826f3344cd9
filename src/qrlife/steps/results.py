"""The tables of every analysis, gathered into `results.json` and `tables/`."""

from qrlife.audit.files import write_json
from qrlife.steps.context import Context
from qrlife.tables import FORMAT, KEYS, write_csv


def results(context: Context) -> None:
    gathered, settings = context.tables(), context.plan.settings
    tables = {name: gathered.get(name, []) for name in KEYS}
    header = {"format": FORMAT, "time_unit": settings["time_unit"], "confidence": settings["confidence"]}
    write_json(context.out / "results.json", header | tables)
    (context.out / "tables").mkdir()
    for name, rows in tables.items():
        write_csv(context.out / "tables" / f"{name}.csv", rows, KEYS[name])
