"""Every option, declared once. Begin with `table.py`.

This package is plain data and imports nothing else, so that even an error can use it.
"""
