"""Rational functions of one variable, and rational numbers, from their residues."""

from collections.abc import Iterable
from math import isqrt, prod

import numpy as np
from flint import fmpq, fmpq_poly, fmpz_poly, nmod_mat, nmod_poly
from numpy.typing import NDArray

from reductions.solver.interpolation import matrix_product
from reductions.solver.primes import fresh_residues

_SPARE_SAMPLES = 2


def fresh_points(count: int) -> list[int]:
    return [int(residue) for residue in fresh_residues(count)]


def rational(residue: int, modulus: int) -> fmpq | None:
    """The fraction with that residue, if one is so small that it is no accident."""
    (last, remainder), (before, cofactor) = (modulus, residue % modulus), (0, 1)
    bound = isqrt(modulus)
    while remainder > bound:
        quotient = last // remainder
        last, remainder, before, cofactor = remainder, last % remainder, cofactor, before - quotient * cofactor
    return fmpq(remainder, cofactor) if max(remainder, 1) * abs(cofactor) << 20 < modulus else None


def interpolate(points: list[int], values: NDArray, prime: int) -> NDArray:
    """From values at [point, function] to coefficients at [power, function]."""
    vandermonde = nmod_mat([[pow(point, power, prime) for power in range(len(points))] for point in points], prime)
    inverse = np.array([[int(entry) for entry in row] for row in vandermonde.inv().tolist()], float)
    return matrix_product(inverse, values, prime)


def quotients(points: list[int], values: NDArray, prime: int) -> list[tuple[int, nmod_poly]] | None:
    """Each function's numerator degree and monic denominator, or None if one needs more points."""
    nodes = prod((nmod_poly([-point, 1], prime) for point in points), start=nmod_poly([1], prime))
    found = []
    for coefficients in interpolate(points, values, prime).T.astype(np.int64).tolist():
        last, remainder = nodes, nmod_poly(coefficients, prime)
        before, cofactor = nmod_poly([], prime), nmod_poly([1], prime)
        while last.degree() - remainder.degree() <= _SPARE_SAMPLES:
            if not remainder:
                return None
            quotient, rest = divmod(last, remainder)
            last, remainder, before, cofactor = remainder, rest, cofactor, before - quotient * cofactor
        found.append((remainder.degree(), cofactor * (1 / cofactor.leading_coefficient())))
    return found


def small_factors(polynomial: nmod_poly, likely: Iterable[fmpz_poly] = ()) -> tuple[fmpz_poly, int]:
    """The part that is the residue of a polynomial with small integers, and the degree of what is left.

    Factors that split modulo the prime are found only as a product. Taking out the `likely` ones keeps that small.
    """
    prime, total, left = polynomial.modulus(), fmpq_poly([1]), 0
    split: dict[int, nmod_poly] = {}

    def small(factor: nmod_poly) -> fmpq_poly | None:
        coefficients = [rational(int(entry), prime) for entry in factor.coeffs()]
        return None if None in coefficients else fmpq_poly([each or 0 for each in coefficients])

    for known in likely:
        while not polynomial % (residue := nmod_poly(known, prime)):
            polynomial, total = polynomial // residue, total * known
    for factor, power in polynomial.factor()[1]:
        if (exact := small(factor)) is None:
            split[power] = factor * split.get(power, 1)
        else:
            total *= exact**power
    for power, factor in split.items():
        if (exact := small(factor)) is None:
            left += factor.degree() * power
        else:
            total *= exact**power
    return total.numer(), left


def integers(residues: list[int], modulus: int) -> tuple[list[int], int] | None:
    """Numerators and their common denominator."""
    denominator, half = 1, modulus // 2
    for residue in residues:
        if residue and abs((residue * denominator + half) % modulus - half) << 16 > modulus:
            if (fraction := rational(residue * denominator, modulus)) is None:
                return None
            denominator *= int(fraction.q)
    return [(residue * denominator + half) % modulus - half for residue in residues], denominator
