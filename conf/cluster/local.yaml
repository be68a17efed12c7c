# Ray on this machine, started and stopped by the command
name: local
workers: null # null is one per CPU
per_run: 1 # workers that share the points of one run, for a slow objective
