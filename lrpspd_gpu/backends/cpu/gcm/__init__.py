"""The kernels of the greedy clustering method."""
