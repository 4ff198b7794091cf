"""What bench/long_run.py runs under MicroPython, around the firmware."""
