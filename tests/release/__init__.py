"""What each release promised: its public surface still works, and what it stored still opens.

A folder named after a release's commit holds its record. `record.py` writes one, and it is never edited.
"""
