# RDE: jSO with an ordered mutation and perturbation, 2nd in CEC2024
name: rde
population: null # null is population_per_dim × D
population_per_dim: 18.0
final_population: 4
memory: 5
p: 0.25 # falls to half of this
ordered: true # false leaves only current-to-pbest/1
perturbed_share: 0.2 # of the trials
