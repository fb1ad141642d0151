"""Lowers the high powers of a single integral along a path, with seeds only near that path.

Whole cells of seeds grow like a high power of the degree, and so does a numerator that is mapped after each pinch. Here
every sector stays in the integral's own family until the powers are low, and the work grows with the path's length.
"""
