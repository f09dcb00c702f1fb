"""What the window edits and keeps, with no widgets."""
