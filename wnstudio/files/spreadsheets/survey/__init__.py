"""From a table of units, in whatever form, to a project."""
