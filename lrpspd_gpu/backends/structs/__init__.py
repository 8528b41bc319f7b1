"""What both twins share: a file of structs and constants for each folder of kernels."""
