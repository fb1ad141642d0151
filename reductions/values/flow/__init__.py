"""The differential equations solved in high precision, at one rational dimension. Needs no solver."""
