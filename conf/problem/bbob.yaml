# BBOB: 24 functions at D = 2 to 40; needs the package coco-experiment
name: bbob
functions: null
dim: 10
instance: 1 # from 1; 'problem.instance=${seed}' gives each seed its own
