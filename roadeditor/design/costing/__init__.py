"""The earthwork of a road as a smooth function of its PVIs, for `least-earthwork` and the optimiser."""
