# The parts that give the very runs of algo=de
defaults: [modular, _self_]
population: 100
shrinking: none
base: rand
reference: none
archive_rate: 0.0
adaptation: fixed
CR: 0.9
