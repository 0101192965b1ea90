import ast
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import nbformat
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import wecnb
from wecnb.publish.sources import notebook_pages

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def test_the_conda_environment_follows_pyproject():
    python, _, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    assert python == f"python{PROJECT['requires-python']}"
    assert [line for line in pip["pip"] if line[0] != "-"] == PROJECT["dependencies"]


def test_every_dependency_is_pinned_without_an_address():
    lines = [s for s in (ROOT / "constraints.txt").read_text().splitlines() if s[0] != "#"]
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    pins = {canonicalize_name(line.split("==")[0]): line.split("==")[1] for line in lines}
    for requirement in map(Requirement, PROJECT["dependencies"]):
        assert pins[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_has_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == PROJECT["version"]


def test_every_public_name_is_in_the_reference():
    listed = re.findall(
        r"^\.\. auto\w+:: wecnb\.(?:control\.settings\.)?(\w+)$",
        (ROOT / "book/api.md").read_text(),
        re.M,
    )
    assert sorted(listed) == sorted([*wecnb.__all__, "publish"])


def test_importing_the_package_loads_no_heavy_tools():
    code = "import sys, wecnb; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    tools = {"capytaine", "matplotlib", "IPython", "jupytext", "papermill", "sphinx", "gymnasium"}
    assert "wecnb" in loaded and not loaded & tools


@pytest.mark.parametrize("name", notebook_pages(ROOT))
def test_the_code_in_a_page_passes_ruff(name):
    command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select", "F,E9,B006"]
    notebook = nbformat.writes(notebook_pages(ROOT)[name]).encode()
    done = subprocess.run([*command, "--stdin-filename", "page.ipynb"], input=notebook)
    assert done.returncode == 0


def imports(path):
    nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
    names = [
        f"{n.module}.{a.name}" for n in nodes if isinstance(n, ast.ImportFrom) for a in n.names
    ]
    names += [a.name for n in nodes if isinstance(n, ast.Import) for a in n.names]
    return {[*name.split("."), "wecnb"][1] for name in names if name.split(".")[0] == "wecnb"}


@pytest.mark.parametrize(
    ("layer", "allowed"),
    [("waves", set()), ("hydro", set()), ("plants", {"waves", "hydro"}), ("control", {"waves"})],
)
def test_imports_run_one_way_and_learners_have_no_model(layer, allowed):
    for path in (ROOT / "wecnb" / layer).rglob("*.py"):
        model = {"hydro"} if path.stem in ("optimal", "galerkin") else set()
        assert imports(path) <= allowed | model | {layer, "checks", "files"}, path
