# The parts that give the very runs of algo=jso
defaults: [modular, _self_]
population_rule: jso
p: 0.25
p_rule: falling
weighted_step: true
archive_rate: 1.0
adaptation: jso
F: 0.3
CR: 0.8
memory: 5
limits: true
