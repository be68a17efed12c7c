# CEC2020: 10 functions at D = 10, 15 or 20, and 8 of them at D = 5
name: cec2020
functions: null
dim: 10
revised: false # true is the release of January 2020, and not the one that the entrants used
