"""The parts of `algo=modular`, whose loop is in `algorithms.builtin.modular`."""
