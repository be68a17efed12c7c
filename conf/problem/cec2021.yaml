# CEC2021: 10 functions at D = 10 or 20, with three switches
name: cec2021
functions: null
dim: 10
bias: true
shift: true
rotation: true
