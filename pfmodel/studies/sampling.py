"""What the studies that draw at random share."""

from pfmodel.values.schema import Input

SEED = Input("seed", "Seed", "", "The same seed gives the same draws.", high=2**32 - 1, whole=True)
