"""How typed values are declared, read and checked, for every model."""
