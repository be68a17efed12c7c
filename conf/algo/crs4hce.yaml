# CRS4HCe: CRS4HC with an adaptive stop rule, for regressions
name: crs4hce
population: null # null is population_per_dim × D
population_per_dim: 10.0
epsilon: 1.0e-9
gamma: 1.0e+7
total_squares: null # null is the regression's own
