# 10 systems of nonlinear equations, from the DE-R paper
name: systems
functions: null
variant: sum  # or mean: the paper's Section 4.2
sums: printed  # or pairs: the form of the system `sums` that fits the paper's Table 4
