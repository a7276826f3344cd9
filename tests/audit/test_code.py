"""A step's hash must cover all the code that it can run."""

import grimp
import pytest

from qrlife.audit.code import SourceCode
from qrlife.pipeline.planning import make_plan
from qrlife.pipeline.runner import silent
from qrlife.pipeline.sources import hash_inputs, located
from qrlife.resources import EXAMPLES
from qrlife.study.load import load_study


@pytest.fixture(scope="module")
def jobs(tmp_path_factory):
    """Those of examples that between them use every method's folder."""
    out, found = tmp_path_factory.mktemp("out"), []
    for path in (
        EXAMPLES / "bmt.yaml",
        EXAMPLES / "ears.yaml",
        EXAMPLES / "myeloma.yaml",
        EXAMPLES / "colon.yaml",
        EXAMPLES / "colorectal.yaml",
    ):
        inputs = hash_inputs(study := load_study(path), located(study, path), out)
        found += make_plan(inputs, out, "pandoc", "", progress=silent).jobs.values()
    return found


def test_every_module_that_a_parser_finds_is_hashed(jobs):
    graph = grimp.build_graph("qrlife", cache_dir=None)  # The parser behind import-linter.
    for modules in {tuple(job.modules) for job in jobs}:
        parsed = {found for module in modules for found in (module, *graph.find_upstream_modules(module))}
        files = SourceCode().reached(modules)
        assert parsed <= {f"qrlife/{name}"[:-3].removesuffix("/__init__").replace("/", ".") for name in files}


def test_no_statistic_depends_on_the_code_of_the_report(jobs):
    steps = {"ingest", "describe", "dependence", "pseudo", "compare", "semicompeting", "paired"}
    assert steps <= {job.step for job in jobs}
    reached = SourceCode().reached(module for job in jobs if job.step in steps for module in job.modules)
    assert "methods/paired/paired_fit.py" in reached
    assert [name for name in reached if "report" in name or name.startswith("cli/")] == []
