"""Editable values, described once for forms, tables and paste."""
