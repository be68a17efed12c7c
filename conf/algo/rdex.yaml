# RDEx: L-SRTDE with RDE's additions, winner of CEC2025
name: rdex
population: null # null is population_per_dim × D
population_per_dim: 18.0
final_population: 4
memory: 5
ordered_after: 0.7 # of the budget
perturbed_share: 0.4 # of the trials
