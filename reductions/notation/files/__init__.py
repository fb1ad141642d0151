"""Kinds of file: from bytes to the entries that they hold."""
