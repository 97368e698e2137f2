"""Planning rules: the zones along routes, and the classes of the buildings in them."""
