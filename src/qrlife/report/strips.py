"""What the figure of page one shows of an analysis."""

from qrlife.report.values import Estimate, Strip
from qrlife.report.view import View


def default_strips(view: View) -> list[Strip]:
    """One for each quantile or horizon, with the differences from the first group, or else the estimates."""
    strips = []
    for name, results in view.by_measure(view.summarised_results).items():
        is_risk = results[0].measure == "risk"
        lines: dict[str, list[Estimate]] = {}
        if effects := [effect for result in results for effect in result.differences]:
            for effect in effects:
                lines.setdefault(view.named(effect.group), []).append(effect)
            unit = "points" if is_risk else view.unit
            strips.append(Strip(f"{name}: difference from “{view.named(effects[0].reference)}”, {unit}", lines, 0))
        else:
            for group in view.groups:
                lines[view.named(group)] = [estimate for result in results if (estimate := result.estimate_of(group))]
            strips.append(
                Strip(f"{name}, %", lines) if is_risk else Strip(f"{name}, {view.unit}", lines, view.reference_value)
            )
    return strips
