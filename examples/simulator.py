"""Stands in for a program of yours: it reads beam.in, and writes beam.out.

It gives the mass and the deflection of a steel cantilever with a rectangular section.
"""

import sys

LENGTH, DENSITY, MODULUS = 1.0, 7850.0, 210e9  # in m, kg/m³ and Pa

with open("beam.in") as deck:
    width, height, load = map(float, deck.read().split())
if height > 8 * width:
    sys.exit("The beam buckles sideways: no solution.")
with open("beam.out", "w") as results:
    print("mass", DENSITY * LENGTH * width * height, file=results)
    print("deflection", 4 * load * LENGTH**3 / (MODULUS * width * height**3), file=results)
