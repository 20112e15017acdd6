"""The gRPC face of the server. It checks and converts messages, and decides nothing else."""
