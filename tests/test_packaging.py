"""What pyproject.toml and the README promise to someone with a fresh machine."""

import pkgutil
import re
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from PySide6.QtCore import QPointF

from tests.conftest import SLOW
from wnstudio.cli.main import main
from wnstudio.gui import display

ROOT = Path(__file__).parent.parent


def commands(language):
    blocks = re.findall(rf"```{language}\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert len(blocks) == 2
    return [re.split(r" && |\n", block.strip()) for block in blocks]


@pytest.mark.parametrize(
    ("name", "release"),
    [
        ("python-calamine", "0.5.3"),
        ("XlsxWriter", "3.3.4"),
        ("PySide6-Essentials", "6.12.0"),
        ("distributed", "2025.3.0"),
    ],
)
def test_releases_that_are_known_to_fail_cannot_be_installed(name, release):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    declared = map(Requirement, project["dependencies"] + project["optional-dependencies"]["dask"])
    (requirement,) = (each for each in declared if each.name == name)
    assert release not in requirement.specifier


def test_the_installed_qt_does_not_lose_references_to_none():
    point, before = QPointF(), sys.getrefcount(None)
    for _ in range(1000):
        point.setX(1)
    assert sys.getrefcount(None) > before - 500


def test_each_command_of_the_readme_brings_all_that_it_needs():
    for steps in commands("sh"):
        assert steps[:2] == ["sh .ci/system-packages", "python3 -m venv .venv"]
        assert steps[2].startswith(".venv/bin/pip install ")
    installed = re.split(r'[\s"]', (ROOT / ".ci" / "system-packages").read_text("utf-8"))
    assert {*display._ALWAYS.values(), *display._FOR_X11.values()} <= set(installed)


def test_those_for_windows_use_nothing_that_cmd_or_powershell_lacks():
    for first, *others in commands("bat"):
        assert first == "py -m venv .venv"
        assert all(re.fullmatch(r"\.\\\.venv\\Scripts\\\w+ [^'&;$/]+", step) for step in others)


def test_the_list_of_slow_tests_names_files_that_exist():
    assert [name for name in SLOW if not (ROOT / "tests" / name).exists()] == []


def test_the_window_has_a_launcher_that_opens_no_console():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    assert pkgutil.resolve_name(project["gui-scripts"]["wnstudio-gui"]) is main
