"""The Filter's second step: multiplies out the numerators of routed terms, and takes them to standard integrals."""

from collections.abc import Iterable
from itertools import chain

from reductions.algebra.rational import RationalFunction
from reductions.filter.bundles import bundles
from reductions.filter.descent import Descent, Rewrite, add_quotients
from reductions.filter.narration import FilterLog
from reductions.filter.plan import suits_descent
from reductions.filter.sums import Parts
from reductions.filter.triangle import apply_triangle_rule, yields_to_triangle
from reductions.progress import Progress
from reductions.topology.limits import MAX_SOLVER_INDEX
from reductions.topology.numerators import expand
from reductions.topology.packing import unpack
from reductions.topology.topology import Factors, Integral

USUAL_BITS_OF_GROWTH = 16  # for each power of the numerator
_TERMS_BETWEEN_REPORTS = 1000


class _Overflow(Exception):
    """A bundle's digits may have run into each other."""

    def __init__(self, growth: int) -> None:
        self.growth = growth


def _multiplied_out(term: Integral) -> Rewrite:
    topology = term.topology
    return Rewrite(topology, *expand(topology, term.indices[: len(topology.lines)], term.factors))


def _as_one_integral(rewrite: Rewrite) -> Integral | None:
    """The integral of which a rewrite is a multiple, if there is one and it has all its lines."""
    if len(rewrite.numerator) != 1:
        return None
    topology = rewrite.topology
    indices = unpack(rewrite.indices - next(iter(rewrite.numerator)), topology.size)
    if min(indices[: len(topology.lines)]) < 1:
        return None
    return Integral(topology, indices) if topology.tadpoles else topology.canonical(indices)


def _add(descent: Descent, term: Integral, rewrite: Rewrite, weight: int) -> None:
    is_small = suits_descent(term.topology.size, sum([power for _, power in term.factors]))
    if is_small or max(term.indices) > MAX_SOLVER_INDEX or _as_one_integral(rewrite):
        descent.add(rewrite, weight)
    else:
        descent.keep(rewrite, weight)


def _finish(descent: Descent, log: FilterLog) -> list[tuple[RationalFunction, dict[Integral, int]]]:
    reached = descent.finish()
    log.tadpoles |= descent.met_tadpoles
    log.vanished += descent.vanished
    return reached


def _expand_one_term(routed: Parts, log: FilterLog) -> Parts:
    """Expand a single term without packing its coefficient, and note its label if it is the whole input."""
    ((scale, terms),) = routed.items()
    ((term, coefficient),) = terms.items()
    rewrite = _multiplied_out(term)
    if log.terms == 1 and not log.partial_fractions and (labelled := _as_one_integral(rewrite)):
        log.name(labelled, scale, weight := coefficient * sum(rewrite.numerator.values()))
        if not labelled.topology.tadpoles:
            return {scale: {labelled: weight}}
    descent, total = Descent(), dict[Integral, RationalFunction]()
    _add(descent, term, rewrite, 1)
    for factor, weights in _finish(descent, log):
        add_quotients(total, factor * coefficient, weights.items())
    return {scale: total}


def _by_numerator(terms: Iterable[Integral]) -> Iterable[Integral]:
    """The terms in an order in which an expanded numerator is still remembered when it is needed again."""
    groups: dict[Factors, list[Integral]] = {}
    for term in terms:
        groups.setdefault(term.factors, []).append(term)
    return chain.from_iterable(groups.values())


def _expand_in_bundles(routed: Parts, headroom: int, log: FilterLog, progress: Progress | None) -> Parts:
    parts, done, count = Parts(), 0.0, sum(map(len, routed.values()))
    for bundle in bundles(routed, headroom):
        descent, weights = Descent(), bundle.weights()
        share = sum([len(strand.terms) for strand in bundle.strands]) / count
        for number, term in enumerate(_by_numerator(weights), 1):
            _add(descent, term, _multiplied_out(term), weights[term])
            if progress and number % _TERMS_BETWEEN_REPORTS == 0:
                progress("Filtering", done + share * number / len(weights))
        done += share
        reached = _finish(descent, log)
        if not bundle.holds(descent.growth):
            raise _Overflow(descent.growth)
        for factor, packed in reached:
            columns = zip(*map(bundle.polynomials, packed.values()), strict=True)
            for strand, column in zip(bundle.strands, columns, strict=True):
                scaled = RationalFunction(factor.numerator, factor.denominator * strand.denominator)
                add_quotients(parts.setdefault(strand.scale, {}), scaled, zip(packed, column, strict=True))
    return parts


def _expand_sum(routed: Parts, log: FilterLog, progress: Progress | None) -> Parts:
    numerators = {term.factors for terms in routed.values() for term in terms}
    headroom = USUAL_BITS_OF_GROWTH * (1 + max([sum([power for _, power in each]) for each in numerators], default=0))
    vanished = log.vanished
    while True:
        try:
            return _expand_in_bundles(routed, headroom, log, progress)
        except _Overflow as overflow:
            headroom, log.vanished = 2 * overflow.growth.bit_length(), vanished


def expand_terms(routed: Parts, log: FilterLog, progress: Progress | None) -> Parts:
    """The standard integrals of routed terms."""
    is_single = sum(map(len, routed.values())) == 1
    parts = _expand_one_term(routed, log) if is_single else _expand_sum(routed, log, progress)
    for scale, terms in parts.items():
        if removed := {integral.topology for integral in terms if yields_to_triangle(integral)}:
            log.triangles |= removed
            parts[scale] = apply_triangle_rule(terms)
    return {scale: terms for scale, terms in parts.items() if terms}
