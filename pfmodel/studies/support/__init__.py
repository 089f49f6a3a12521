"""Revenue support on drawn years: the least floor, its cost, and contracts side by side."""
