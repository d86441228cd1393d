"""The numeric kernels of the bounds method. They take and return arrays."""
