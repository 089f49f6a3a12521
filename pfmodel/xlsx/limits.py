"""The largest workbook that is accepted. Each limit is well above real use."""

UNPACKED_BYTES = 256 * 2**20
PARTS = 10_000
CELLS = 2_000_000
NESTING = 100  # Brackets within brackets. Excel stops at 64 functions.
ARGUMENT_CELLS = 1_000_000

# The engine for Excel's own formulas.
SECONDS = 120
MEMORY_BYTES = 2 * 2**30
ITERATIONS = 32_767  # As in Excel.
# These two are built into the engine.
RANGE_CELLS = 10_000_000
GENERATED_CELLS = 2**20
