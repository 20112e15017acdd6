"""The MOHJ server. Its interface is the gRPC API and `mohj serve`; no name here is public."""
