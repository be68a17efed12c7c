"""How a Python objective is called: seeded, timed, journalled, and in other processes."""
