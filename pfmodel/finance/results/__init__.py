"""What a solved project reports, and the checks on it."""
