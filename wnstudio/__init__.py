"""Design water reuse and heat recovery networks. The names in `__all__` are the public API."""

import importlib

# A subpackage's first import sets its name here. Get that over with, so that the function keeps the name.
importlib.import_module("wnstudio.solve")

from wnstudio.api import (  # noqa: E402
    check,
    export_json,
    export_pdf,
    export_workbook,
    load,
    load_result,
    save,
    solve,
)
from wnstudio.network.result import Progress, Result  # noqa: E402
from wnstudio.project.problems import InputError, Problem  # noqa: E402
from wnstudio.project.project import Project  # noqa: E402
from wnstudio.version import __version__  # noqa: E402

__all__ = [
    "InputError",
    "Problem",
    "Progress",
    "Project",
    "Result",
    "__version__",
    "check",
    "export_json",
    "export_pdf",
    "export_workbook",
    "load",
    "load_result",
    "save",
    "solve",
]
