"""A study's report, made by the real steps but in this process."""

from qrlife.report.document import write_report
from qrlife.report.figures import draw_figures, draw_overview
from qrlife.report.render import render

PROVENANCE = {"version": "v001", "inputs": [], "code_sha256": "0" * 64, "software": {"qrlife": "0"}}


def report_in(folder, study, results, formats=("html",), shared=None):
    (folder / "figures").mkdir(parents=True)
    draw_overview(study, results, folder / "figures")
    for name in study.analyses:
        draw_figures(study, name, results, folder / "figures")
    origin = PROVENANCE | {"previous": None, "note": None, "changes": None}
    write_report(study, folder / "study.yaml", results, origin, folder, shared)
    render(folder, formats)
    return folder
