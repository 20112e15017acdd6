"""Python clients of the MOHJ service."""
