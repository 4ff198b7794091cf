"""Canned cycles: their geometry, their plans and their runs. They need a cross-slide."""
