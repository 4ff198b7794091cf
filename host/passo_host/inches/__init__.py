"""Inches: what an inch user types, and what they are shown. The board works in mm."""
