# NL-SHADE-LBC: non-linear reduction and changing means, 2nd in CEC2022
name: nl_shade_lbc
population: null # null is population_per_dim × D
population_per_dim: 23.0
final_population: 4
memory_per_dim: 20.0
archive_rate: 1.0
attempts: 100 # at a trial inside the box, before it is repaired
