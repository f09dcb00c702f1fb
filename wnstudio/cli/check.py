"""`wnstudio check`."""

from wnstudio.cli.common import ProjectPath, read_finished, tell
from wnstudio.project.warnings import find_warnings


def check(file: ProjectPath) -> None:
    """Validate a project without solving it."""
    saved = read_finished(file)
    for warning in (*saved.notices, *find_warnings(saved.project)):
        tell(f"{file}: warning: {warning}")
    print(f"{file}: ready to solve ({len(saved.project.elements)} elements)")
