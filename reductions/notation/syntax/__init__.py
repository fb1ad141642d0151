"""Expressions: from text to a tree."""
