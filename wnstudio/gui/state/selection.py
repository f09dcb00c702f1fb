"""What is selected. Every view reads and sets the same selection."""

from dataclasses import dataclass

from PySide6.QtCore import QObject, Signal

from wnstudio.project.project import Project


@dataclass(frozen=True)
class PlantKey:
    """A plant may have the same name as an element."""

    name: str


Key = str | tuple[str, str] | PlantKey
"""The name of an element or of equipment, the two ends of a pipe, or a plant."""


def keys_of(project: Project) -> list[Key]:
    return [*(PlantKey(plant.name) for plant in project.plants), *(e.name for e in project.elements)]


class Selection(QObject):
    changed = Signal()

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.keys: tuple[Key, ...] = ()

    @property
    def only(self) -> Key | None:
        return self.keys[0] if len(self.keys) == 1 else None

    @property
    def plants(self) -> set[str]:
        return {key.name for key in self.keys if isinstance(key, PlantKey)}

    def elements_in(self, project: Project) -> set[str]:
        return {element.name for element in project.elements}.intersection(self.keys)

    def choose(self, *keys: Key) -> None:
        if (unique := tuple(dict.fromkeys(keys))) != self.keys:
            self.keys = unique
            self.changed.emit()

    def toggle(self, key: Key) -> None:
        self.choose(*((k for k in self.keys if k != key) if key in self.keys else (*self.keys, key)))

    def follow(self, before: Project, after: Project) -> None:
        """Keeps what was renamed selected, and drops what was removed."""
        old, new = keys_of(before), keys_of(after)
        gone = set(old) - set(new)
        renamed = dict(zip(old, new, strict=True)) if len(old) == len(new) else {}
        self.choose(*(renamed[k] if k in gone else k for k in self.keys if k not in gone or k in renamed))
