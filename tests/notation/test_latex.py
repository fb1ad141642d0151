import pytest

from reductions.notation import read_expression
from tests.notation.samples import A, B, integrand, refusal, values


@pytest.mark.parametrize(
    ("latex", "same"),
    [
        (r"\int \frac{d^dk}{(k^2+m^2)^2}", A),
        (r"I_1 = \mu^{2\epsilon} \int \frac{\mathrm{d}^D\ell}{(2\pi)^D}\, {1 \over (\ell^2+m^2)^2}\,,", A),
        (
            r"$\int_{k_1,k_2} \frac{C_F\,(k_1\cdot k_2)^2}{(k^2_1+m_t^2)^{2}\left[k_2^2+m_t^2\right](k_1-k_2)^2}$",
            "C_F*k1.k2^2/(k1^2+m^2)^2/(k2^2+m^2)/(k1-k2)^2",
        ),
        (r"\frac12 d(d-1)\cdot\frac{2k^2m^2}{(k^2+m^2)^3}", f"d*(d-1)*k^2*m^2*{B}"),
        (r"\int d^{3-2\varepsilon}k \frac{\varepsilon}{(k^2+m^2)^2}", f"(3-d)/2*{A}"),
        (r"\int d^dk \frac{(k\cdot p)^2}{(k^2-m^2+i0^+)(k^2-m^2+i\epsilon)}", "k.p^2/(k^2-m^2+i0)^2"),
        (r"\frac{k_1^\mu k_1^{\nu} g_{\mu\nu}}{(k_1^2+m^2)^3}", "k1(mu)*k1(nu)*d_(mu,nu)/(k1^2+m^2)^3"),
        (r"\int_k \frac{Nm^2}{(k^2+m^2)^3} - \frac{ik^2}{(k^2+m^2)^3}", f"(N*m^2-I*k^2)*{B}"),
        (r"\int d^3k \frac{\epsilon}{(k^2+m^2)^2}", f"(3-d)/2*{A}"),
        (r"\left(\frac{1}{k^2+m^2}\right)^2 / \frac{2}{3}", f"3/2*{A}"),
    ],
)
def test_integrands_from_papers(latex, same):
    assert integrand(latex) == integrand(same)


def test_formulas_end_where_latex_ends_them():
    two, three = r"\frac{1}{(k^2+m^2)^2}", r"\frac{1}{(k^2+m^2)^3}"
    text = (
        f"The first is ${two}$ and then\n\\begin{{align}}\nA &= 2\n{two} \\\\ &\\quad - {three} \\nonumber\\\\ % sum\n"
    )
    text += f"B &= {three}.\n\\end{{align}}\n{two}, \\qquad {three}"
    assert values(text) == [integrand(each) for each in (A, f"2*{A}-{B}", B, A, B)]


@pytest.mark.parametrize(
    ("latex", "marked", "cause"),
    [
        (r"\frac{\sqrt{2}}{k^2+m^2}", r"\sqrt", "does not know"),
        (r"\frac{1}{\left(k^2+m^2\right)^{a}}", "a", "not an integer"),
        (r"\frac{1}{k^2+m^2}\,\frac{1}{k^2-m^2}", "{k^2-m^2}", "opposite sign"),
        (r"\left(\int d^dk \frac{1}{k^2+m^2}\right)^2", "^", "power of an integral"),
        (r"\int_k \frac{1}{k^2+m^2} \int_k \frac{1}{k^2+m^2}", r"\int_k", "again"),
        (r"\int_k \frac{1}{k^2+m^2} + m^2", "2", "different measures"),
        (r"\frac{d}{dm^2} \frac{1}{k^2+m^2}", r"\frac", "derivative"),
        (r"\frac{1}{(k_1^2+m^2)(k_2^2+m^2)k_{12}^2}", "k_{12}", "sum of two"),
        (r"\frac{1}{k^2+m^2} \text{where}", r"\text{where}", "words"),
        (r"\frac{1}{(k^2+m^2)^10}", "^", "braces"),
        (r"\frac{k_i k_i}{k^2+m^2}", "k_i", "subscript"),
        (r"\int d^{d+2}k \frac{1}{k^2+m^2}", "d^{d+2}k", "shift"),
        (r"\frac{1}{k^2+m^2} \frac{1}{(4\pi)^d}", r"(4\pi)^d", "measure"),
    ],
)
def test_errors_have_their_places_in_the_latex(latex, marked, cause):
    found = refusal(read_expression, latex)
    assert (found[0], cause in found[1]) == (marked, True)
