# DOLTLBO: teaching-learning-based optimisation with dynamic opposite points (our reading)
name: doltlbo
population: 100
jump_rate: 0.3
jump_weight: 10.0
