"""A stand-in for a simulator: python beam.py WIDTH HEIGHT, both in millimetres."""

import sys

LENGTH = 1000  # mm
LOAD = 1000  # N
MODULUS = 210_000  # MPa
DENSITY = 7.85e-6  # kg/mm³

width, height = map(float, sys.argv[1:])
inertia = width * height**3 / 12

print("mass =", DENSITY * width * height * LENGTH)
print("stiffness =", 3 * MODULUS * inertia / LENGTH**3)
print("stress =", LOAD * LENGTH * height / 2 / inertia)
