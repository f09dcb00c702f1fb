"""`wnstudio check`."""

from wnstudio.cli.common import ProjectPath, read_finished, show, tell
from wnstudio.cli.summary import today_summary
from wnstudio.network.assessment import assess_today
from wnstudio.project.site import Site
from wnstudio.project.warnings import find_warnings


def check(file: ProjectPath) -> None:
    """Validate a project without solving it, and describe today's network if it has one."""
    saved = read_finished(file)
    for warning in (*saved.notices, *find_warnings(saved.project)):
        tell(f"{file}: warning: {warning}")
    show(f"{file}: ready to solve ({len(saved.project.elements)} elements)")
    if saved.project.is_retrofit:
        show(today_summary(saved.project, assess_today(Site.of(saved.project))))
