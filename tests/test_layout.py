"""The shape of the package. import-linter holds the order of its folders."""

from graphlib import TopologicalSorter

import pytest

from tests.shared import ROOT

PACKAGE = ROOT / "geomcover_addon"


def test_no_folder_holds_more_than_15_modules():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 15] == []


def test_no_imports_run_in_a_circle():
    """Those for typing and inside functions count too."""
    graph = pytest.importorskip("grimp").build_graph(PACKAGE.name, cache_dir=None)
    needs = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(needs).static_order())) == len(list(PACKAGE.rglob("*.py")))
