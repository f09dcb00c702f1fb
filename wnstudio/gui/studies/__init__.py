"""Studies in the window: their dialogs, their thread, their page and their commands."""
