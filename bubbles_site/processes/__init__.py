"""Processes that can be ended. FLINT's long calls cannot be interrupted, and they abort when memory runs out."""
