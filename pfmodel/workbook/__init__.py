"""What is done to any workbook: recalculation, stored calls, diff and values-only copies."""
