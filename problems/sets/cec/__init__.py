"""The CEC competition suites, as their organisers' C code computes them.

A suite is a table of `definitions`. With its arrays, an entry becomes a `plan`, and the one
compiled `objective` carries out any plan.
"""
