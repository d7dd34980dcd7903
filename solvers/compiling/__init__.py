"""How kernels are compiled and cached, or run as plain Python."""
