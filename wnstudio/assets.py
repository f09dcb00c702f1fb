"""Where the shipped examples, fonts and icon are."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A wheel holds the resources inside the package; a checkout holds them beside it.
RESOURCES = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent / "resources"


def example_files() -> list[Path]:
    return sorted((RESOURCES / "examples").glob("*.wns"))
