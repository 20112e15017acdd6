"""Stands where your simulator goes: the sheet metal and the volume of a tin can."""

import json
import math
import sys

point = json.load(sys.stdin)
radius, height = point["radius"], point["height"]
print("metal =", 2 * math.pi * radius * (radius + height))
print("volume =", math.pi * radius**2 * height)
