"""The outer loops. Each reads beside its paper, and reaches the kernels only through the engine."""
