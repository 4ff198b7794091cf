"""The spindle: its count and speed, and what it takes to keep an axis in gear with it."""
