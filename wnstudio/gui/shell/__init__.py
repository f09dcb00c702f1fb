"""The frame around the work: start screen, docks, problems and errors."""
