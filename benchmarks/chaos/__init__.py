"""Kills servers, workers and the database at random, and checks that no result suffers."""
