"""The explorer: one self-contained HTML page for a clustering.

A `Snapshot` is taken of a clustering in memory or of a published job, and `render` turns it into
the page. The scripts and styles are in assets/.
"""
