"""The shape of the Python package: what is public, and which folder may use which."""

import ast
import importlib
import importlib.util

import pytest
from checkout import ROOT

PACKAGE = ROOT / "python/ltea"
LAYERS = [
    "_dependencies",
    "_native",
    "config",
    "phy",
    "algorithms",
    "blocks",
    "io",
    "hier",
    "sim",
    "_cli",
]
SOURCES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts): path
    for path in sorted(PACKAGE.rglob("*.py"))
}


def full_name(name):
    return f"gnuradio.ltea.{name}".removesuffix(".__init__")


@pytest.mark.parametrize("name", [n for n in SOURCES if n == "__init__" or not n.startswith("_")])
def test_a_public_module_lists_its_names(name):
    module = importlib.import_module(full_name(name))
    defined = {
        node.name
        for node in ast.parse(SOURCES[name].read_text()).body
        if isinstance(node, (ast.ClassDef, ast.FunctionDef)) and not node.name.startswith("_")
    }
    assert defined <= set(vars(module)["__all__"])
    assert [name for name in module.__all__ if not hasattr(module, name)] == []


@pytest.mark.parametrize("name", [n for n in SOURCES if n not in ("__init__", "_compat")])
def test_imports_point_only_downward(name):
    """An old module's name is in no layer, so this also keeps the package off those."""
    folder = f"gnuradio.ltea.{name}".rpartition(".")[0]
    allowed = LAYERS[: 1 + LAYERS.index(name.split(".")[0])]
    for node in ast.walk(ast.parse(SOURCES[name].read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), folder)
            for entry in node.names:
                assert f"{source}.{entry.name}".split(".")[2] in allowed
