"""From a tree to an integrand or an amplitude."""
