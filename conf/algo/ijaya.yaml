# IJAYA: JAYA with learning from pairs and a chaotic best member
name: ijaya
population: 20
pair_share: 0.5
