# CEC2013: 28 functions at D = 10, 30 or 50, and also 2, 5 and every tenth up to 100
name: cec2013
functions: null
dim: 10
