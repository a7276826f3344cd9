"""The section of a `paired` analysis."""

from pathlib import Path
from typing import Any

from qrlife.report import numbers
from qrlife.report.markup import Figure, drawn
from qrlife.report.rows import distinct
from qrlife.report.sections.shared import estimate_column, estimates_table, quantiles_figure, value_column
from qrlife.report.view import View


def contents(view: View, folder: Path) -> dict[str, Any]:
    columns = {
        "Effective size": value_column(view, "estimates", "effective_size", lambda size: numbers.fixed(size, 1)),
        f"Bandwidth, {view.unit}": value_column(view, "estimates", "bandwidth", numbers.significant),
        "Estimate": estimate_column(view, "beran", "van-der-laan"),
    }
    note = "The effective size is the number of equally weighted patients that would give the same precision."
    curves = [
        Figure(
            f"{view.slug}-conditional-{number}",
            f"Share still free of {view.event}, among patients with {view.first_event} at about "
            f"{numbers.duration(failed_at, view.unit)}, with pointwise {view.interval}.",
            "Falling step curves of the second time, given the first.",
        )
        for number, failed_at in enumerate(distinct(view.rows("estimates"), "failed_at"), 1)
    ]
    return {
        "estimates": estimates_table(view, columns, note),
        "curves": drawn(folder, curves),
        "quantiles": drawn(folder, [quantiles_figure(view)]),
    }
