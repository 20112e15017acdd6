"""Runs of Optimize: the server is the worker, and evaluates a built-in problem."""
