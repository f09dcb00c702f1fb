"""Qt scenes that screen and paper share."""
