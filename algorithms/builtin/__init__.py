"""One module for each algorithm, found by its name.

A module holds `Parameters`, the compiled `evolve(run, random, p)`, and a `REVISION` that is raised
whenever its results change. `CHANGES` says what each revision changed, in a clause that a report
quotes. `MECHANISMS` maps each claimed contribution to the parameters that switch it off. `evolve`
returns its adapted controls as a named tuple, or nothing.

`evolve` allocates. Loops that do much per member or per generation go in `lean` functions, since
counting references to arrays would cost as much as the operators.
"""
