"""The generated stubs of the gRPC API, and the conversion of its messages."""
