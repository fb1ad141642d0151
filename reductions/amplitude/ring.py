"""The polynomials in which all terms on one set of lines are expanded and averaged together, at m = 1.

The variables are t, which counts external momenta; the products of two partners; those of a loop momentum with a
partner; the lines without their external momenta, completed to a family; the mass parameters; and d.
A partner is whatever a loop
momentum can meet: first the external momenta, then indices. Lines come with an offset, so that no power is negative.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_mpoly_ctx, fmpq_poly, fmpz_mat, fmpz_poly

from reductions.algebra.masses import Mass, terms_of
from reductions.algebra.momenta import Form, Line, oriented, primitive, product_form, scalar_products
from reductions.amplitude.routing import remainder, shortest_routing
from reductions.errors import MemoryBudgetError

Element = Any
"""An fmpq_mpoly."""

Entries = list[Any]
"""The rational coefficients of a polynomial in d, constant term first."""

_COPIES = 12  # of its largest polynomial that a step holds at once


def exceeded(budget: int) -> MemoryBudgetError:
    return MemoryBudgetError(
        f"this amplitude needs more than its memory budget of {budget / 2**20:,.0f} MiB. Raise BUBBLES_MEMORY, "
        "or ask for a lower order or for fewer diagrams at a time"
    )


def independent(candidates: Iterable[Sequence[int]], length: int) -> list[int]:
    """The places of the first candidates whose first `length` entries are a basis."""
    echelon, _, rank = fmpz_mat([list(row[:length]) for row in candidates]).transpose().rref()
    return [next(at for at, entry in enumerate(row) if entry) for row in echelon.tolist()[:rank]]


def unit_rows(count: int, length: int) -> list[tuple[int, ...]]:
    return [tuple(int(at == one) for at in range(length)) for one in range(count)]


def vacuum_line(line: Line, loops: int) -> tuple[int, Line]:
    """The line at zero external momenta, as a multiple of one that the Filter takes."""
    if line.massive:
        return 1, Line(oriented(line.momentum[:loops]), line.mass)
    factor, momentum = primitive(line.momentum[:loops])
    return factor**2, Line(momentum, False)


def total(elements: Iterable[Element], zero: Element) -> Element:
    """Adds sums of like length, since adding a short one to a long one copies the long one."""
    stack = [zero]
    for element in elements:
        stack.append(element)
        while len(stack) > 1 and len(stack[-2]) <= 2 * len(stack[-1]):
            stack.append(stack.pop() + stack.pop())
    return sum(reversed(stack[:-1]), stack[-1])


class Ring:
    """Its loop momenta are shifted, and are those of the lines that are expanded, as far as these are independent."""

    def __init__(
        self, loops: int, externals: int, partners: int, lines: tuple[Line, ...], parameters: int, budget: int
    ) -> None:
        self.loops, self.externals, self.partners = loops, externals, partners
        self._budget = budget
        self._shift = shortest_routing(loops, externals, lines)
        self.moving = [line for line in lines if any(remainder(line.momentum, self._shift))]
        self.lines = sorted({vacuum_line(line, loops)[1] for line in lines})
        size = len(scalar_products(loops))
        candidates = [*(line.form for line in self.lines), *unit_rows(size, size + 1)]
        self._spanning = [candidates[at] for at in independent(candidates, size)]
        self.forms = list(dict.fromkeys([*(line.form for line in self.lines), *self._spanning]))
        momenta = [*(line.momentum[:loops] for line in self.moving), *unit_rows(loops, loops)]
        self._basis = [momenta[at] for at in independent(momenta, loops)]

        self.pairs = scalar_products(partners)
        outer = 1 + len(self.pairs) + loops * partners
        inner = [*(f"x{at}" for at in range(len(self.forms) + parameters)), "d"]
        self._context = fmpq_mpoly_ctx.get((*(f"v{at}" for at in range(outer)), *inner), "lex")
        self._inner_context = fmpq_mpoly_ctx.get(tuple(inner), "lex")
        self.variables = self._context.gens()
        self.zero, self.one = self._context.constant(0), self._context.constant(1)
        self.family = dict(zip(self.forms, self.variables[outer:], strict=False))
        self._units = [self.one, *self.variables[outer + len(self.forms) : -1]]
        self.mixed = [[1 + len(self.pairs) + loop * partners + at for at in range(partners)] for loop in range(loops)]
        """The number of the variable for each loop momentum and partner."""
        self._most_terms = budget // (_COPIES * (40 + 2 * len(self.variables)))
        self._products: dict[tuple[int, int], Element] = {}
        self._forms: dict[Form, Element] = {}

    def checked(self, element: Element) -> Element:
        if len(element) > self._most_terms:
            raise exceeded(self._budget)
        return element

    def times(self, left: Element, right: Element) -> Element:
        """FLINT aborts if it runs out of memory, so a product that might not fit is made in halves."""
        if len(left) * len(right) <= _COPIES * self._most_terms // 2 or min(len(left), len(right)) < 2:
            return self.checked(left * right)
        longer, shorter = sorted((left, right), key=len, reverse=True)
        half = self._context.from_dict(dict(list(shorter.terms())[::2]))
        return self.checked(self.times(longer, half) + self.times(longer, shorter - half))

    def of_dimension(self, polynomial: fmpz_poly | fmpq_poly) -> Element:
        if polynomial.degree() < 1:
            return self._context.constant(polynomial[0])
        others = (0,) * (len(self.variables) - 1)
        entries: list[Any] = polynomial.coeffs()
        return self._context.from_dict({(*others, power): entry for power, entry in enumerate(entries) if entry})

    def _mass(self, mass: Mass) -> Element:
        return sum((self._units[product[0] if product else 0] * entry for product, entry in terms_of(mass)), self.zero)

    @cached_property
    def loop_gram(self) -> list[list[Element]]:
        inverse = fmpq_mat([list(form[:-1]) for form in self._spanning]).inv()
        squares = [self.family[form] - self._mass(form[-1]) for form in self._spanning]

        def in_family(form: Form) -> Element:
            weights = (fmpq_mat([list(form[:-1])]) * inverse).entries()
            return sum((square * weight for square, weight in zip(squares, weights, strict=True)), self.zero)

        return [[in_family(product_form(left, right)) for right in self._basis] for left in self._basis]

    @cached_property
    def partner_gram(self) -> list[list[Element]]:
        products, every = dict(zip(self.pairs, self.variables[1:], strict=False)), range(self.partners)
        return [[products[min(a, b), max(a, b)] for b in every] for a in every]

    @cached_property
    def _vectors(self) -> list[dict[int, fmpq]]:
        """The input's loop momenta, and then the partners, in the ring's."""
        rows = fmpq_mat([list(momentum) for momentum in self._basis]).inv().tolist()
        shifted = [[*row, *(added[loop] for added in self._shift)] for loop, row in enumerate(rows)]
        partners = [{self.loops + at: fmpq(1)} for at in range(self.partners)]
        return [*({at: entry for at, entry in enumerate(row) if entry} for row in shifted), *partners]

    def _own_product(self, first: int, second: int) -> Element:
        low, high = sorted((first - self.loops, second - self.loops))
        if high < 0:
            return self.loop_gram[first][second]
        product = self.variables[self.mixed[low][high]] if low < 0 else self.partner_gram[low][high]
        return product * self.variables[0] ** sum(0 <= at < self.externals for at in (low, high))

    def product(self, first: int, second: int) -> Element:
        """The Euclidean product of two of the input's vectors. The partners follow the loop momenta."""
        if (first, second) not in self._products:
            left, right = self._vectors[first].items(), self._vectors[second].items()
            terms = (self._own_product(a, b) * (x * y) for a, x in left for b, y in right)
            self._products[first, second] = sum(terms, self.zero)
        return self._products[first, second]

    def form(self, form: Form) -> Element:
        if form not in self._forms:
            entries = zip(scalar_products(self.loops + self.externals), form, strict=False)
            self._forms[form] = sum((self.product(*pair) * x for pair, x in entries if x), self._mass(form[-1]))
        return self._forms[form]

    def by_power(self, element: Element, variable: int) -> Iterator[tuple[int, Element]]:
        """The coefficient of each power of a variable."""
        power = 0
        while not element.is_zero():
            element, coefficient = divmod(element, self.variables[variable])
            if not coefficient.is_zero():
                yield power, coefficient
            power += 1

    def by_pairs(self, element: Element, start: int = 0) -> Iterator[tuple[tuple[tuple[int, int], ...], Element]]:
        """The coefficient of each product of products of partners."""
        degrees = element.degrees()
        at = next((at for at in range(start, len(self.pairs)) if degrees[1 + at] > 0), None)
        if at is None:
            yield (), element
            return
        for power, coefficient in self.by_power(element, 1 + at):
            for pairs, rest in self.by_pairs(coefficient, at + 1):
                yield (self.pairs[at],) * power + pairs, rest

    def by_indices(self, element: Element) -> dict[tuple[int, ...], Entries]:
        """For a polynomial in the family, the parameters and d: the coefficient of each list of powers."""
        listed: dict[tuple[int, ...], Entries] = {}
        projected = element.project_to_context(self._inner_context)
        last, entries = None, Entries()
        for powers, entry in zip(projected.monoms(), projected.coeffs(), strict=True):
            if powers[:-1] != last:  # The highest power of d comes first.
                last, entries = powers[:-1], [0] * (powers[-1] + 1)
                listed[tuple(map(int, last))] = entries
            entries[powers[-1]] = entry
        return listed
