# CMA-ES, restarted with a growing population (IPOP)
name: cmaes
population: null # λ at the first start; null is 4 + ⌊3 ln D⌋
growth: 2.0 # of λ at each restart
sigma: 0.3 # at each start, as a share of the range
