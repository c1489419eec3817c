"""The roles that a column can play. Each is declared once, in the TOML files beside this one."""
