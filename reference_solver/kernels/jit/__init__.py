"""This package compiles, caches and loads the kernels. Nothing outside it touches Numba's internals."""
