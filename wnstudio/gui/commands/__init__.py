"""What menus, tool bars and keys do."""
