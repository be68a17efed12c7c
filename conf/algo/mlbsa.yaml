# MLBSA: multiple learning backtracking search
name: mlbsa
population: 50
best_share: 0.5
chaos: true
