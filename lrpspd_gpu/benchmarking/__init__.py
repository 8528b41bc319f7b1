"""Measures the kernels: their throughput, their parity and their use of a GPU."""
