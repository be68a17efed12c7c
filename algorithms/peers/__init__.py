"""One module for each other library's optimiser, found by its name.

A module holds `Parameters`, the `LIBRARY` as pip knows it, `minimize` as made by
`algorithms.peer.adapter`, and a `REVISION` that is raised whenever the module changes its results.
It imports the library only to run it.
"""
