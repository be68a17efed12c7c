# The parts that give the very runs of algo=jade
defaults: [modular, _self_]
population_rule: jade
shrinking: none
p: 0.05
archive_rate: 1.0
adaptation: jade
ties_replace: false
