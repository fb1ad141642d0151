"""An amplitude as a sum of scalar vacuum integrands."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from flint import fmpz_poly

from reductions.algebra.amplitude import Amplitude, End, Link, Polynomial, Space
from reductions.algebra.integrand import Integrand, Monomial, Scale
from reductions.algebra.momenta import Form, Line, scalar_products
from reductions.algebra.rational import RationalFunction
from reductions.amplitude import limits
from reductions.amplitude.average import averaged, system_sizes
from reductions.amplitude.kinematics import Kinematics, Symbols
from reductions.amplitude.pairings import Degrees
from reductions.amplitude.ring import Element, Ring, exceeded, total, vacuum_line
from reductions.amplitude.routing import can_avoid, shortest_routing
from reductions.amplitude.structures import canonical, contracted, symbols_of
from reductions.amplitude.taylor import expanded
from reductions.amplitude.terms import Frame, Pair, Piece, grouped, pairs_in
from reductions.errors import InputError
from reductions.notation.convention import Convention
from reductions.notation.writing import momentum_text
from reductions.topology.filter import Progress
from reductions.topology.routing import rank

_BYTES_PER_TERM = 1000  # here and in the Filter

_Power = tuple[tuple[bool, tuple[int, ...]], int]
"""A power of a pair of vectors (True), or of a form."""


class _Task(NamedTuple):
    """Terms that are averaged together, up to the degree `depth`. `most` bounds the loop momenta at each partner."""

    frame: Frame
    pieces: list[Piece]
    depth: int
    most: Degrees


def scalar_integrand(
    amplitude: Amplitude, convention: Convention, budget: int, progress: Progress | None = None
) -> Integrand:
    """Its symbols are products of external momenta, tensor structures, divisors and the amplitude's other symbols."""
    if amplitude.loops not in limits.MAX_RANK:
        raise InputError(f"the integral has {amplitude.loops} loop momenta; Bubbles takes 1 to {max(limits.MAX_RANK)}")
    step = _Step(amplitude, convention, budget)
    groups = [(lines, step.tasks(lines, frames)) for lines, frames in grouped(amplitude, step.kinematics).items()]
    done, count = 0, sum(len(tasks) for _, tasks in groups)
    for lines, tasks in groups:
        for finished in step.run(lines, tasks):
            done += finished
            if progress and count > 1:
                progress("Expanding and averaging", done / count)
    return Integrand(amplitude.loops, {key: value for key, value in step.terms.items() if value})


class _Step:
    def __init__(self, amplitude: Amplitude, convention: Convention, budget: int) -> None:
        self._amplitude, self._convention, self._budget = amplitude, convention, budget
        self._loops, self._externals = amplitude.loops, len(amplitude.external)
        self.kinematics = Kinematics(amplitude, convention)
        self.terms: dict[tuple[Monomial, Scale], RationalFunction] = {}
        self._weight = lru_cache(maxsize=50_000)(self._weight_of)

    def tasks(self, lines: tuple[Line, ...], frames: dict[Frame, list[Piece]]) -> list[_Task]:
        """Refuses what is past a limit."""
        loops, taylor = self._loops, self._amplitude.taylor
        is_expanded = not can_avoid(loops, lines)
        if is_expanded and taylor is None:
            raise self._needs_expansion(lines)
        held = {at for line in lines for at, entry in enumerate(line.momentum[loops:]) if entry and is_expanded}
        shifted = {at for at, added in enumerate(shortest_routing(loops, self._externals, lines)) if any(added)}
        tasks = []
        for frame, pieces in frames.items():
            depth, most, indexed = self._degrees(pieces, shifted)
            if taylor is not None:
                room = taylor - frame.degree - self.kinematics.degree(frame.symbols)
                if room > limits.MAX_ORDER[loops] and (is_expanded or self._amplitude.divisors):
                    raise _past(f"a term is to be expanded by {room} orders", limits.MAX_ORDER[loops], loops)
                depth = room if is_expanded else min(depth, room)
            if depth >= 0:
                most = [depth if at in held else min(own, depth) for at, own in enumerate(most)]
                self._check_rank((*most, *frame.uses), min(depth, sum(most)) + indexed, frame, indexed)
                tasks.append(_Task(frame, pieces, depth, (*most, *frame.uses)))
        return tasks

    def _needs_expansion(self, lines: tuple[Line, ...]) -> InputError:
        line = next(line for at, line in enumerate(lines) if not can_avoid(self._loops, lines[: at + 1]))
        line = line if any(line.momentum[self._loops :]) else next(x for x in lines if any(x.momentum[self._loops :]))
        momentum = momentum_text(line.momentum, [*self._convention.momenta[: self._loops], *self._amplitude.external])
        return InputError(
            f"the line with momentum {momentum} holds an external momentum that no shift removes, so this is no "
            "vacuum integral. To expand it up to degree N in the external momenta, give --taylor N"
        )

    def _degrees(self, pieces: list[Piece], shifted: set[int]) -> tuple[int, list[int], int]:
        """Bounds for the numerators: their degree in the external momenta, and the loop momenta that meet each of
        those and any other partner."""
        loops, vectors = self._loops, self._loops + self._externals

        @cache
        def bounds(pairs: tuple[Pair, ...]) -> tuple[int, ...]:
            def is_external(end: int) -> bool:
                return end < vectors and (end >= loops or bool(shifted))

            mixed = [b for a, b in pairs if a < loops]
            met = [
                loops + at in mixed or (at in shifted and min(mixed, default=loops) < loops)
                for at in range(vectors - loops)
            ]
            return max(sum(map(is_external, pair)) for pair in pairs), *met, any(b >= vectors for b in mixed)

        highest = [0] * (self._externals + 2)
        for numerators, pairs in {(piece.monomial.numerators, piece.pairs) for piece in pieces}:
            rows = [
                bounds(pairs_in(form)) if n == 1 else [n * x for x in bounds(pairs_in(form))] for form, n in numerators
            ]
            if rows := [*rows, *(bounds((pair,)) for pair in pairs)]:
                highest = [*map(max, highest, map(sum, zip(*rows, strict=True)))]
        return highest[0], highest[1:-1], highest[-1]

    def _check_rank(self, most: Degrees, rank: int, frame: Frame, indexed: int) -> None:
        loops = self._loops
        indices = min(indexed, sum(isinstance(end, str) for end, _ in frame.partners))
        if indices > limits.MAX_OPEN_RANK:
            raise InputError(f"a term has {indices} loop momenta with an index; the limit is {limits.MAX_OPEN_RANK}")
        if rank > limits.MAX_RANK[loops]:
            raise _past(f"a term has the tensor rank {rank}", limits.MAX_RANK[loops], loops)
        if min(system_sizes(most, (rank,) * loops, rank)) > limits.MAX_PAIRINGS:
            raise InputError(
                f"a term of rank {rank} has more than {limits.MAX_PAIRINGS} ways to pair its loop momenta, and as many "
                "to pair its external momenta and indices, which is the limit"
            )

    def run(self, lines: tuple[Line, ...], tasks: list[_Task]) -> Iterator[int]:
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
        ring = Ring(self._loops, self._externals, partners, lines, self._budget)
        offsets = _offsets(ring, hard)
        sums: dict[Scale, dict[tuple, Element]] = defaultdict(dict)
        for task in hard:
            for scale, denominator, element in self._averages(ring, task, offsets):
                key = tuple(denominator.coeffs())
                sums[scale][key] = ring.checked(sums[scale][key] + element) if key in sums[scale] else element
            yield 1
        monomial_of = _monomials(ring, offsets)
        while sums:
            scale, by_denominator = sums.popitem()
            element, denominator = _over_one_denominator(ring, by_denominator)
            for powers, numerator in ring.by_indices(element).items():
                if monomial := monomial_of(powers):
                    self._add(monomial, scale, RationalFunction(numerator.numer(), denominator * numerator.denom()))
            yield 0

    def _add(self, monomial: Monomial, scale: Scale, value: RationalFunction) -> None:
        """The scale is that of the monomial made dimensionless."""
        key = monomial, Scale(scale.mass_power + 2 * monomial.weight, scale.symbols)
        self.terms[key] = self.terms[key] + value if key in self.terms else value
        if len(self.terms) * _BYTES_PER_TERM > self._budget:
            raise exceeded(self._budget)

    def _passed(self, frame: Frame, piece: Piece) -> bool:
        """Takes the term as it is, if its loop momenta meet nothing but each other."""
        loops = self._loops
        numerators = [(_narrowed(form, loops), power) for form, power in piece.monomial.numerators]
        if any(form is None for form, _ in numerators) or any(first < loops for first, _ in piece.pairs):
            return False
        lines = tuple([(Line(line.momentum[:loops], line.massive), power) for line, power in piece.monomial.lines])
        monomial = Monomial(lines, tuple(numerators))  # type: ignore[arg-type]
        for scale, factor in self._weight(frame, tuple((a - loops, b - loops) for a, b in piece.pairs)).items():
            self._add(monomial, scale, piece.coefficient * factor)
        return True

    def _averages(
        self, ring: Ring, task: _Task, offsets: dict[Line, int]
    ) -> Iterator[tuple[Scale, fmpz_poly, Element]]:
        frame, others = task.frame, sum(task.frame.uses)
        most = (*task.most, *[0] * (ring.partners - len(task.most)))
        for poles, pieces in _by_poles(task.pieces).items():
            series = expanded(ring, _numerators(ring, pieces, offsets, task.depth), task.depth)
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


def _past(what: str, limit: int, loops: int) -> InputError:
    return InputError(f"{what}; the limit at {loops} loop{'s' * (loops > 1)} is {limit}")


@lru_cache(maxsize=4096)
def _narrowed(form: Form, loops: int) -> Form | None:
    """The form in the loop momenta alone, if it holds no other."""
    if any(second >= loops for _, second in pairs_in(form)):
        return None
    entries = dict(zip(pairs_in(form), filter(None, form), strict=False))
    return (*(entries.get(pair, 0) for pair in scalar_products(loops)), form[-1])


def _by_poles(pieces: list[Piece]) -> dict[tuple, list[Piece]]:
    """By the denominator of the coefficient, without its content."""
    groups = defaultdict(list)
    for piece in pieces:
        below = piece.coefficient.denominator
        groups[tuple((below // below.content()).coeffs()) if below.degree() else (1,)].append(piece)
    return groups


def _offsets(ring: Ring, tasks: list[_Task]) -> dict[Line, int]:
    """No line reaches a higher power."""
    highest = Counter[Line]()
    for lines in {piece.monomial.lines for task in tasks for piece in task.pieces}:
        highest |= Counter(dict(lines))
    offsets = dict.fromkeys(ring.lines, 0)
    for line, power in highest.items():
        offsets[vacuum_line(line, ring.loops)[1]] += power
    for line in {vacuum_line(line, ring.loops)[1] for line in ring.moving}:
        offsets[line] += max(task.depth for task in tasks)
    return offsets


def _numerators(
    ring: Ring, pieces: list[Piece], offsets: dict[Line, int], depth: int
) -> dict[tuple[int, ...], Element]:
    """By the powers of the moving lines. The other lines are part of them."""
    beyond = ring.variables[0] ** (depth + 1)

    @cache
    def fixed(lines: tuple[tuple[Line, int], ...]) -> tuple[tuple[int, ...], Element]:
        element, powers = ring.one, dict(lines)
        for line, offset in offsets.items():
            element *= ring.family[line.form] ** offset
        for line, power in lines:
            if line not in ring.moving:
                factor, vacuum = vacuum_line(line, ring.loops)
                element /= (ring.family[vacuum.form] * factor) ** power
        return tuple(powers.get(line, 0) for line in ring.moving), element

    def summed(terms: list[tuple[list[_Power], Element]], done: int) -> Element:
        """Horner's scheme: terms that share their next factor are added first."""
        by_factor = defaultdict(list)
        for factors, element in terms:
            by_factor[factors[done] if done < len(factors) else None].append((factors, element))
        ended = [element for _, element in by_factor.pop(None, ())]
        products = (ring.times(summed(rest, done + 1), factor_of(key)) % beyond for key, rest in by_factor.items())
        return ring.checked(total(products, total(ended, ring.zero)))

    @cache
    def factor_of(key: _Power) -> Element:
        (is_pair, base), power = key
        factor, element = ring.product(*base) if is_pair else ring.form(base), ring.one
        for _ in range(power):
            element = ring.times(element, factor) % beyond
        return element

    listed: dict[tuple[int, ...], list[tuple[list[_Power], Element]]] = defaultdict(list)
    for coefficient, monomial, pairs in pieces:
        powers, element = fixed(monomial.lines)
        element = element * ring.of_dimension(coefficient.numerator) / coefficient.denominator.content()
        factors = [((True, pair), power) for pair, power in Counter(pairs).items()]
        listed[powers].append(([*factors, *(((False, form), power) for form, power in monomial.numerators)], element))
    return {powers: summed(terms, 0) for powers, terms in listed.items()}


def _over_one_denominator(ring: Ring, fractions: dict[tuple, Element]) -> tuple[Element, fmpz_poly]:
    denominators, common = [fmpz_poly(list(key)) for key in fractions], fmpz_poly([1])
    for denominator in denominators:
        common *= denominator // common.gcd(denominator)
    pairs = zip(fractions.values(), denominators, strict=True)
    return total((ring.times(top, ring.of_dimension(common // below)) for top, below in pairs), ring.zero), common


def _monomials(ring: Ring, offsets: dict[Line, int]) -> Callable[[tuple[int, ...]], Monomial | None]:
    @cache
    def has_scale(lines: tuple[Line, ...]) -> bool:
        return any(line.massive for line in lines) and rank([line.momentum for line in lines]) == ring.loops

    raised = [offsets[line] for line in ring.lines] + [0] * (len(ring.forms) - len(ring.lines))

    @cache
    def monomial_of(powers: tuple[int, ...]) -> Monomial | None:
        indices = [offset - power for offset, power in zip(raised, powers, strict=True)]
        lines = tuple([(line, index) for line, index in zip(ring.lines, indices, strict=False) if index > 0])
        if not has_scale(tuple([line for line, _ in lines])):
            return None
        return Monomial(lines, tuple(sorted([(f, -n) for f, n in zip(ring.forms, indices, strict=True) if n < 0])))

    return monomial_of
