"""The Filter: from any integrand to a sum of integrals in the standard families.

`routing` shifts each term to its topology, `expansion` multiplies the numerators out, and `plan` decides which terms
are better left to the solver between the two. `cells` and `identities` serve the tables and the solver.
"""

from reductions.filter.filtering import (
    FilteredSum,
    RoutedSum,
    StandardSum,
    filter_integrand,
    other_forms,
    standard_sum,
    summarise,
)
from reductions.filter.summary import FilterSummary, LabelFactor, StandardIntegrals

__all__ = [
    "FilterSummary",
    "FilteredSum",
    "LabelFactor",
    "RoutedSum",
    "StandardIntegrals",
    "StandardSum",
    "filter_integrand",
    "other_forms",
    "standard_sum",
    "summarise",
]
