"""Design water reuse and heat recovery networks. The names in `__all__` are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

from wnstudio.version import __version__

if TYPE_CHECKING:
    from wnstudio.api import (
        InputError,
        Problem,
        Progress,
        Project,
        Result,
        SolverFailure,
        check,
        export_json,
        export_pdf,
        export_workbook,
        load,
        load_result,
        save,
        solve,
    )

__all__ = [
    "InputError",
    "Problem",
    "Progress",
    "Project",
    "Result",
    "SolverFailure",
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


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'wnstudio' has no attribute {name!r}")
    return getattr(importlib.import_module("wnstudio.api"), name)


def __dir__() -> list[str]:
    return __all__
