"""Closed forms of the coefficients of the masters."""
