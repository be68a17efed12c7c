# CEC2006: the constrained problems g01 to g24; g20 and g22 run only if they are named
name: cec2006
functions: null
epsilon: null # the share of the budget with small violations excused; null: 0.2 with equalities
