"""Turns a model into a circuit: convolution, modules, factoring, and the kernel for large cores."""
