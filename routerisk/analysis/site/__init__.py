"""This package assesses a building site beside a route. It applies the methods of `routerisk.methods`.

`request` takes the question, and `preparation` turns it into people, sources and a model of the consequences. Those
models are in `footprints`, `zones` and `solvos`. `evaluation` gives the risks with and without `measures`, `kilometres`
adds the neighbours, and `judge` gives the verdict. `assess` puts the answer together. All shapes are in metres, on one
plane.
"""
