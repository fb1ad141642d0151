"""The values of the masters: see docs/values.md for the method."""
