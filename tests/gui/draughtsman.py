"""Works on the Today or My designs tab, by mouse and keyboard events alone."""

from PySide6.QtCore import QLineF

from tests.gui.user import User


class Draughtsman:
    def __init__(self, user: User, page):
        self.user, self.page, self.view = user, page, page.view
        self.surface = page.view.viewport()
        if user.area.tabs.currentWidget() is not page:
            user.turn_to(user.area.tabs.tabBar(), page.name)
        self.look()

    @property
    def network(self):
        return self.page.editing.network

    @property
    def flows(self):
        return {pipe.ends: pipe.flow_t_h for pipe in self.network.pipes}

    @property
    def verdict(self):
        self.look()
        return self.page.verdict.toPlainText()

    def look(self):
        """Waits until the figures and the drawing are those of the network as it is now."""

        def is_drawn():
            self.page.bring_up_to_date()
            return not self.page.is_waiting and not self.view.is_drawing and self.view.network_scene

        self.user.wait(is_drawn)
        self.user.settle()

    def outlet(self, node):
        return self.view.ports().points("out")[node].toPoint()

    def symbol(self, node):
        return self.view.mapFromScene(self.view.network_scene.symbol_rects()[node].center())

    def on_pipe(self, *ends):
        """A point on it that is nothing else's."""
        ports = self.view.ports()
        line = ports.line_of(ends).toList()
        pieces = sorted(map(QLineF, line, line[1:]), key=QLineF.length, reverse=True)
        points = (piece.pointAt(share) for piece in pieces for share in (0.5, 0.35, 0.65, 0.8, 0.2))
        free = (point for point in points if not ports.handle_at(point) and not ports.symbol_at(point))
        scene = self.view.network_scene
        return next(p.toPoint() for p in free if scene.key_at(self.view.mapToScene(p.toPoint())) == ends)

    def drag(self, start, end):
        self.user.drag(self.surface, start, end)
        self.look()

    def lay(self, source, target, typed=""):
        self.drag(self.outlet(source), self.symbol(target))
        self.type(typed)

    def type(self, text):
        if text:
            self.user.type(f"{text}\n")
            self.look()

    def click(self, point):
        self.user.click(self.surface, point)
        self.look()

    def drop(self, kind, point):
        button = self.page.pieces[kind]
        self.user.drag(button, button.rect().center(), button.mapFromGlobal(self.surface.mapToGlobal(point)))
        self.look()

    def press(self, *keys):
        self.user.press(*keys)
        self.look()

    def cell(self, table, key, column):
        """Clicks it, and returns its index."""
        tables = self.page.tables
        self.user.turn_to(tables.tabBar(), tables.tabText(tables.indexOf(table)))
        titles = [title.partition("\n")[0] for title in table.sheet.grid.columns]
        index = table.sheet.index(table.row_of(key), titles.index(column))
        table.scrollTo(index)
        self.user.click(table.viewport(), table.visualRect(index).center())
        return index

    def marked(self):
        return dict(self.view.network_scene.view.options.failing)
