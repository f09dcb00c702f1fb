"""Why a solve found no design, with a link that applies each change that would mend it."""

from wnstudio.drawing.style import Theme
from wnstudio.drawing.tables.sentences import restated_reasons
from wnstudio.gui.fields.field import localised
from wnstudio.gui.results.markup import paragraph
from wnstudio.gui.state.document import Document
from wnstudio.network.advice import Remedy
from wnstudio.network.result import Result
from wnstudio.project.paths import with_settings
from wnstudio.project.problems import InputError
from wnstudio.project.project import Project


def reasons_markup(result: Result, project: Project, theme: Theme) -> str:
    """`project` is today's, which may have had some of the remedies already."""
    worded, shown = set(map(str, result.remedies)), restated_reasons(project, result, localised)
    parts = [paragraph(shown[reason]) for reason in result.reasons if reason not in worded]
    for number, remedy in enumerate(result.remedies):
        parts += [paragraph(shown[str(remedy)]), _offer(number, remedy, project, theme)]
    return "".join(parts)


def _offer(number: int, remedy: Remedy, project: Project, theme: Theme) -> str:
    if not remedy.settings:
        return ""
    try:
        if with_settings(project, remedy.settings) == project:
            return paragraph("Applied. Press Solve (F5).", theme.muted)
    except InputError:
        return paragraph("This change no longer fits the project.", theme.muted)
    link = f'<a href="#{number}" style="color: {theme.background}; text-decoration: none">'
    label = "<b>&nbsp;Apply this change&nbsp;</b>"
    return f'<table cellpadding="4"><tr><td bgcolor="{theme.accent}">{link}{label}</a></td></tr></table>'


def apply_remedy(document: Document, number: int) -> None:
    if document.result:
        settings = document.result.remedies[number].settings
        document.try_edit("apply the remedy", lambda project: with_settings(project, settings))
