"""Launches the kernels in kernels/ through CuPy."""
