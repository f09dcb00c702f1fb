from collections import Counter

from PySide6.QtGui import QAction, QGuiApplication
from PySide6.QtWidgets import QMenu

from tests.support import example
from wnstudio.gui.commands.base import Commands
from wnstudio.project import edits


def entries_of(menu):
    for action in menu.actions():
        yield action
        if inner := QMenu.menuInAction(action):
            yield from entries_of(inner)


def test_the_start_screen_offers_examples_and_recent_files(launch):
    first = launch()
    first.press("Alt+2", "F5", "Ctrl+S")
    assert not first.document.is_modified
    first.click_button(first.window.start_screen, "Example 2b")
    assert (first.project, first.document.path) == (example("2b"), None)
    path = first.open(example("3"), name="R&D.wns")
    second = launch()
    second.click_button(second.window.start_screen, "RD")
    assert second.document.path == path


def test_every_command_is_in_a_menu_and_no_key_is_taken_twice(user):
    listed = set(entries_of(user.window.menuBar()))
    commands = {a for group in user.window.findChildren(Commands) for a in group.findChildren(QAction)}
    assert commands <= listed
    keys = Counter(key.toString() for action in commands for key in action.shortcuts())
    assert [key for key, count in keys.items() if count > 1] == []
    for menu in (user.window.menuBar(), *filter(None, map(QMenu.menuInAction, listed))):
        letters = [action.text().partition("&")[2][:1].lower() for action in menu.actions()]
        assert [letter for letter, count in Counter(letters).items() if letter and count > 1] == []


def test_the_theme_and_the_panels_are_remembered(launch, user):
    light = user.canvas.grab().toImage().pixelColor(3, 3).lightness()
    user.choose("View", "Theme", "Dark")
    user.panels.docks[user.panels.problems].close()
    user.press("Ctrl+Q")
    again = launch()
    again.press("Ctrl+N")
    assert again.canvas.grab().toImage().pixelColor(3, 3).lightness() < 80 < light
    assert (again.panels.problems.isVisible(), again.panels.data.isVisible()) == (False, True)


def test_a_window_whose_monitor_has_gone_comes_back_on_screen(launch, user):
    user.window.move(9000, 7000)
    user.press("Ctrl+Q")
    assert QGuiApplication.primaryScreen().geometry().contains(launch().window.geometry().center())


def test_long_names_do_not_push_the_window_past_a_small_screen(user):
    name = "<b>Wäscher Ω & Мойка</b> " * 7
    project = edits.rename_plant(edits.rename_element(example("3"), "PU1", name), "Plant 1", name)
    user.open(edits.rename_contaminant(project, project.contaminants[0], name))
    user.select(name)
    assert user.editor(name, "name").text() == name
    assert user.window.size().toTuple() == (1366, 768)
    assert user.canvas.width() > 800 and user.canvas.height() > 380
