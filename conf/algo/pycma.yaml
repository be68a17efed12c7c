# CMA-ES from the library cma, as a baseline
# needs: cma
name: pycma
restarts: ipop # or bipop
population: null # at the first start; null is the library's rule
sigma: 0.25 # at each start, as a share of the range
active: true # the worst samples shrink the covariance
