"""The .xlsx file format: its package, its cells, its formulas, and patches to them."""
