# A Ray cluster that is already running
name: ray
address: auto # host:port of its head; auto is the cluster that this machine has joined
workers: null # at most so many; null follows the cluster's CPUs
per_run: 1 # workers that share the points of one run, for a slow objective
