"""Write results, in the formats that `folder.py` lists."""
