"""The kernels of Yu and Lin's multi-start annealing."""
