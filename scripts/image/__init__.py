"""Builds the Dockerfile and runs the image, with no container engine and no image registry."""
