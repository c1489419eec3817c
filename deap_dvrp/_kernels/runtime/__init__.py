"""How kernels are compiled and cached. Only this folder reaches into numba."""
