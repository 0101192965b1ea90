"""Hydrodynamic coefficients: computing, caching, reading and fitting them."""
