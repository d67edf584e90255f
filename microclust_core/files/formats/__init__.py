"""The formats that are read, a file each. `registry.py` tells which one a file has."""
