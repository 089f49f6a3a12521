"""The plant before it is financed: its lines, its operations and its tax."""
