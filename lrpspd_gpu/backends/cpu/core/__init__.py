"""What all kernels build on: compilation, vectors, random numbers and the route stretch."""
