"""What the algorithms run on: compiled kernels, their buffers, deadlines and the machine."""
