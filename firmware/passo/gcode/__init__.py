"""Grbl 1.1, for a lathe. docs/grbl.md and docs/programs.md give the subset."""
