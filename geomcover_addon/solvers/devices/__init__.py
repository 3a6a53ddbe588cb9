"""Where the solvers' inner loops run: OpenCL, or NumPy."""
