"""Families, as other programs define them or as people type them."""
