"""The scales of numbers. `choosing.py` goes through a structure, and `shapes.py` fits one."""
