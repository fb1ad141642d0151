"""An amplitude as a sum of scalar vacuum integrands."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import lru_cache

from flint import fmpq_poly, fmpz_poly

from reductions.algebra.amplitude import Amplitude, End, Link, Polynomial, Space
from reductions.algebra.integrand import Integrand, Monomial, Scale
from reductions.algebra.masses import parameter
from reductions.algebra.momenta import Form, Line, scalar_products
from reductions.algebra.multivariate import mass_function
from reductions.algebra.rational import RationalFunction
from reductions.amplitude import limits
from reductions.amplitude.average import averaged
from reductions.amplitude.conversion import monomial_reader, numerators_of, offsets_for
from reductions.amplitude.kinematics import Kinematics, Symbols
from reductions.amplitude.ring import Element, Entries, Ring, exceeded, total
from reductions.amplitude.structures import canonical, contracted, symbols_of
from reductions.amplitude.tasks import Task, tasks_of
from reductions.amplitude.taylor import expanded
from reductions.amplitude.terms import Frame, Pair, PairedTerm, grouped, pairs_in
from reductions.errors import InputError
from reductions.notation.convention import Convention
from reductions.progress import Progress

_BYTES_PER_TERM = 1000  # here and in the Filter


def scalar_integrand(
    amplitude: Amplitude, convention: Convention, budget: int, progress: Progress | None = None
) -> Integrand:
    """Its symbols are products of external momenta, tensor structures, divisors and the amplitude's other symbols."""
    if amplitude.loops not in limits.MAX_RANK:
        raise InputError(f"the integral has {amplitude.loops} loop momenta; Bubbles takes 1 to {max(limits.MAX_RANK)}")
    step = _Step(amplitude, convention, budget)
    groups = [
        (lines, tasks_of(amplitude, convention, step.kinematics, lines, frames))
        for lines, frames in grouped(amplitude, step.kinematics).items()
    ]
    done, count = 0, sum(len(tasks) for _, tasks in groups)
    for lines, tasks in groups:
        for finished in step.run(lines, tasks):
            done += finished
            if progress and count > 1:
                progress("Expanding and averaging", done / count)
    return Integrand(amplitude.loops, {key: value for key, value in step.terms.items() if value})


class _Step:
    def __init__(self, amplitude: Amplitude, convention: Convention, budget: int) -> None:
        self._amplitude, self._budget = amplitude, budget
        self._loops, self._externals = amplitude.loops, len(amplitude.external)
        self._parameters = len(convention.masses[1:])
        self.kinematics = Kinematics(amplitude, convention)
        self.terms: dict[tuple[Monomial, Scale], RationalFunction] = {}
        self._weight = lru_cache(maxsize=50_000)(self._weight_of)

    def run(self, lines: tuple[Line, ...], tasks: list[Task]) -> Iterator[int]:
        """Adds to `terms`, and says now and then how many more tasks are done."""
        needs_no_shift = not any(any(line.momentum[self._loops :]) for line in lines)
        hard = []
        for task in tasks:
            if needs_no_shift and not task.frame.partners:
                task = task._replace(pieces=[piece for piece in task.pieces if not self._passed(task.frame, piece)])
            if task.pieces:
                hard.append(task)
        yield len(tasks) - len(hard)
        if not hard:
            return
        partners = self._externals + max(len(task.frame.partners) for task in hard)
        ring = Ring(self._loops, self._externals, partners, lines, self._parameters, self._budget)
        offsets = offsets_for(ring, hard)
        sums: dict[Scale, dict[tuple, Element]] = defaultdict(dict)
        for task in hard:
            for scale, denominator, element in self._averages(ring, task, offsets):
                key = tuple(denominator.coeffs())
                sums[scale][key] = ring.checked(sums[scale][key] + element) if key in sums[scale] else element
            yield 1
        monomial_of = monomial_reader(ring, offsets)
        while sums:
            scale, by_denominator = sums.popitem()
            element, denominator = _over_one_denominator(ring, by_denominator)
            quotient = _quotients_by(denominator)
            for powers, numerator in ring.by_indices(element).items():
                if weighted := monomial_of(powers[: len(ring.forms)]):
                    value = quotient(numerator)
                    for number, power in enumerate(powers[len(ring.forms) :], 1):
                        value *= mass_function(parameter(number)) ** power
                    self._add(*weighted, scale, value)
            yield 0

    def _add(self, monomial: Monomial, weight: int, scale: Scale, value: RationalFunction) -> None:
        """The scale is that of the monomial made dimensionless."""
        key = monomial, Scale(scale.mass_power + 2 * weight, scale.symbols)
        self.terms[key] = self.terms[key] + value if key in self.terms else value
        if len(self.terms) * _BYTES_PER_TERM > self._budget:
            raise exceeded(self._budget)

    def _passed(self, frame: Frame, piece: PairedTerm) -> bool:
        """Takes the term as it is, if its loop momenta meet nothing but each other."""
        loops = self._loops
        numerators = [(_narrowed(form, loops), power) for form, power in piece.monomial.numerators]
        if any(form is None for form, _ in numerators) or any(first < loops for first, _ in piece.pairs):
            return False
        lines = tuple([(Line(line.momentum[:loops], line.mass), power) for line, power in piece.monomial.lines])
        monomial = Monomial(lines, tuple(numerators))  # type: ignore[arg-type]
        for scale, factor in self._weight(frame, tuple((a - loops, b - loops) for a, b in piece.pairs)).items():
            self._add(monomial, monomial.weight, scale, piece.coefficient * factor)
        return True

    def _averages(self, ring: Ring, task: Task, offsets: dict[Line, int]) -> Iterator[tuple[Scale, fmpz_poly, Element]]:
        frame, others = task.frame, sum(task.frame.uses)
        most = (*task.most, *[0] * (ring.partners - len(task.most)))
        for poles, pieces in _by_poles(task.pieces).items():
            series = expanded(ring, numerators_of(ring, pieces, offsets, task.depth), task.depth)
            # The other degrees are odd in the loop momenta.
            for degree in range(others % 2, task.depth + 1, 2):
                if series[degree].is_zero():
                    continue
                for element, denominator in averaged(ring, series[degree], most, degree + others):
                    for pairs, part in ring.by_pairs(element):
                        for scale, factor in self._weight(frame, pairs).items():
                            below = denominator * fmpz_poly(list(poles)) * factor.denominator
                            yield scale, below, part * ring.of_dimension(factor.numerator)

    def _weight_of(self, frame: Frame, pairs: tuple[Pair, ...]) -> Polynomial:
        """The frame times Euclidean products of partners, as symbols."""
        amplitude = self._amplitude
        partners: list[tuple[End, Space]] = [(self._loops + at, Space.ALL) for at in range(self._externals)]
        partners += frame.partners
        if not all(partners[a][1] & partners[b][1] for a, b in pairs):
            return {}
        links = [Link(partners[a][0], partners[b][0], Space(partners[a][1] & partners[b][1])) for a, b in pairs]
        structure = canonical(contracted([*frame.links, *links], frame.tensors), amplitude)
        degree = frame.degree + sum(end < self._externals for pair in pairs for end in pair)
        depth = 0 if amplitude.taylor is None else amplitude.taylor - degree - self.kinematics.degree(frame.symbols)
        if depth < 0 or not structure.factor:
            return {}
        powers = symbols_of(structure, amplitude)
        powers.update(dict(frame.symbols))
        symbols: Symbols = tuple(sorted(pair for pair in powers.items() if pair[1]))
        factor = structure.factor * amplitude.metric ** len(pairs)
        return {
            Scale(scale.mass_power + frame.dimension - degree, scale.symbols): function * factor
            for scale, function in self.kinematics.value(symbols, depth).items()
        }


@lru_cache(maxsize=4096)
def _narrowed(form: Form, loops: int) -> Form | None:
    """The form in the loop momenta alone, if it holds no other."""
    if any(second >= loops for _, second in pairs_in(form)):
        return None
    entries = dict(zip(pairs_in(form), filter(None, form), strict=False))
    return (*(entries.get(pair, 0) for pair in scalar_products(loops)), form[-1])


def _by_poles(pieces: list[PairedTerm]) -> dict[tuple, list[PairedTerm]]:
    """By the denominator of the coefficient, without its content."""
    groups = defaultdict(list)
    for piece in pieces:
        below = piece.coefficient.denominator
        groups[tuple((below // below.content()).coeffs()) if below.degree() else (1,)].append(piece)
    return groups


def _quotients_by(denominator: fmpz_poly) -> Callable[[Entries], RationalFunction]:
    """Most terms share their coefficient with others. As one object, it is worked on only once in all later steps."""
    known: dict[str, RationalFunction] = {}

    def quotient(entries: Entries) -> RationalFunction:
        if (key := repr(entries)) not in known:
            numerator = fmpq_poly(entries)
            known[key] = RationalFunction(numerator.numer(), denominator * numerator.denom())
        return known[key]

    return quotient


def _over_one_denominator(ring: Ring, fractions: dict[tuple, Element]) -> tuple[Element, fmpz_poly]:
    denominators, common = [fmpz_poly(list(key)) for key in fractions], fmpz_poly([1])
    for denominator in denominators:
        common *= denominator // common.gcd(denominator)
    pairs = zip(fractions.values(), denominators, strict=True)
    return total((ring.times(top, ring.of_dimension(common // below)) for top, below in pairs), ring.zero), common
