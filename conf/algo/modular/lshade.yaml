# The parts that give the very runs of algo=lshade
defaults: [modular, _self_]
