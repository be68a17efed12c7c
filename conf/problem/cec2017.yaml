# CEC2017: 29 functions (1, 3 to 30) at D = 10, 30, 50 or 100
name: cec2017
functions: null
dim: 10
protocol: cec2017 # cec2024: never stop early, and record the error every 10·D evaluations
