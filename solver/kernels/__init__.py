"""The compiled side: a road's sets and the loops that run a method on them. Its modules load numba."""
