"""The parts that templates are written with. Nothing here imports a template."""
