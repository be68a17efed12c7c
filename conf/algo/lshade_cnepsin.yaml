# LSHADE-cnEpSin: sinusoidal F and eigen crossover, 3rd in CEC2017
name: lshade_cnepsin
population: null # null is population_per_dim × D
population_per_dim: 18.0
final_population: 4
memory: 5
p: 0.11
archive_rate: 1.4
F_adapts_after: 0.5 # of the budget; until then a scheme sets F
eigen_share: 0.4 # of the generations
