"""The Python package from its wheel. It has the QGIS plugin's name, so it runs in a Python of its own."""

import json
import sys

import pytest
from programs import HERE, ROOT, run


@pytest.fixture(scope="module")
def python(home, packages):
    site = home / "site"
    run(sys.executable, "-m", "pip", "install", "--no-index", "--no-compile", "--find-links", packages, "--target", site, "geosarreg")
    return lambda *words, cwd=None: run(sys.executable, *words, cwd=cwd, env={"PYTHONPATH": site}).stdout


def test_the_manuals_examples_print_what_it_says(python, scene):
    assert "Test passed" in python("-m", "doctest", "-v", ROOT / "docs" / "python.md", cwd=scene)


def test_the_package_from_inside(python, scene):
    assert "passed" in python("-m", "pytest", "--quiet", "--noconftest", HERE / "python_package.py", cwd=scene)


def test_the_command_is_the_program(python):
    assert "register" in [tool["name"] for tool in json.loads(python("-m", "geosarreg", "list", "--json"))["tools"]]
