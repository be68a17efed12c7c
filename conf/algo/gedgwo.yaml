# GEDGWO: grey wolves with a Gaussian estimate of their distribution
name: gedgwo
population: 500
