# PGJAYA: JAYA in which a member's rank chooses its move
name: pgjaya
population: 20
chaos: true
