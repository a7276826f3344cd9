"""A step's hash must cover all the code that it can run."""

import grimp
import pytest

from qrlife.audit.code import Code
from qrlife.steps.context import MODULES, modules_of


@pytest.fixture(scope="module")
def graph():
    """From grimp, the parser behind import-linter."""
    return grimp.build_graph("qrlife", cache_dir=None)


@pytest.mark.parametrize("step", MODULES)
def test_every_module_that_a_parser_finds_is_hashed(graph, step):
    parsed = {found for module in modules_of(step) for found in (module, *graph.find_upstream_modules(module))}
    files = Code().reached(modules_of(step))
    hashed = {f"qrlife/{name}".removesuffix(".py").removesuffix("/__init__").replace("/", ".") for name in files}
    assert parsed <= hashed


@pytest.mark.parametrize("step", ["ingest", "describe", "dependence", "pseudo", "compare", "semicompeting", "paired"])
def test_no_statistic_depends_on_the_code_of_the_report(step):
    assert [name for name in Code().reached(modules_of(step)) if name.startswith(("report/", "cli/"))] == []
