"""Loans, their sizing, and the waterfall."""
