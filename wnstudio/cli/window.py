"""`wnstudio [FILE]`."""

import sys
from pathlib import Path

from wnstudio.gui.display import why_no_window


def open_window(path: Path | None) -> int:
    """A file that is damaged gets its message in the window, which then stays open."""
    # With no console, the window must be the one to say so.
    is_missing = path and not path.exists() and sys.stderr is not None
    problems = [f"{path}: cannot be read: there is no such file"] if is_missing else []
    problems += filter(None, [why_no_window()])
    if problems:
        print("\n".join(problems), file=sys.stderr)
        return 2
    from wnstudio.gui.app import run

    return run(path)
