# CEC2022: 12 functions at D = 10 or 20
name: cec2022
functions: null
dim: 10
