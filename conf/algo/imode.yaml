# IMODE: three mutations and a local search, winner of CEC2020
name: imode
population: null # null is 6 × D²
final_population: 4
memory_per_dim: 20.0
archive_rate: 2.6
local_search: true
