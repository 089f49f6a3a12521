"""What a solved deal reports: sums over its journal, and ratios of those.

Each result and line of `outputs` is an attribute of one report, or is a heading of the journal.
"""
