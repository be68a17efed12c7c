# An optimiser of the library Minion, as a baseline
# needs: minionpy
name: minion
method: LSHADE # or ARRDE, jSO, LSRTDE, BIPOP_aCMAES, …
population: null # null is the library's rule
