"""Runs a simulator for each point of a study."""
