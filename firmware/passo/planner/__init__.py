"""Coordinated motion: two axes along one path. A lathe with one axis loads none of it."""
