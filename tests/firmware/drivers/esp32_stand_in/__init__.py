"""An ESP32 as Python code sees it, after MicroPython 1.27.0's ports/esp32. It is no emulator.

Behaviour follows the port's source. How long things take is assumed: see `chip.Costs`.
"""
