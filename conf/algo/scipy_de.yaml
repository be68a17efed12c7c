# SciPy's differential_evolution, as a baseline
# needs: scipy
name: scipy_de
strategy: best1bin
popsize: 15 # for each free coordinate
mutation_min: 0.5 # F is drawn between the two in each generation
mutation_max: 1.0
recombination: 0.7
updating: deferred # or immediate: SciPy's own default, which evaluates one point at a time
