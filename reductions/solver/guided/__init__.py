"""Reduces integrals with many dots and numerators through just the equations that they need.

`guide` foretells the equation of each integral, `web` collects those that the targets lead to, and `system` eliminates
them. What is left is a few low integrals, for the topology's own sector.
"""
