"""What people look at: the explorer, which is one self-contained page, and a notebook's drawings.

The page's scripts and styles are in assets/.
"""
