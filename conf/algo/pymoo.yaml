# An optimiser of the library pymoo, as a baseline
# needs: pymoo
name: pymoo
method: DE # or GA, PSO
population: null # null is the library's default
