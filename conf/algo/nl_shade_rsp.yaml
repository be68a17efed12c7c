# NL-SHADE-RSP: rank-based pressure and an adaptive archive, from CEC2021
name: nl_shade_rsp
population: null # null is population_per_dim × D
population_per_dim: 30.0
final_population: 4
memory_per_dim: 20.0
archive_rate: 2.1
