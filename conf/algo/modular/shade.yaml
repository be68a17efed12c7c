# The parts that give the very runs of algo=shade
defaults: [modular, _self_]
population: 100
shrinking: none
p: 0.2
p_rule: random
archive_rate: 1.0
adaptation: shade
memory: 100
