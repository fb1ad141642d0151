import pytest

from reductions.notation import ReadOptions
from tests.notation.samples import KIRA, A, B, cause, in_family, integrand, outcomes, skipped, values

FAMILY = in_family(KIRA)


@pytest.mark.parametrize(
    "table",
    [
        'N1,N2,N3\n"2","1","1"\n"3","2","-1"\n',
        "sep=;\nSunsets, second run\n\nid;n3;n2;n1;note\n1;1;1;2;easy\n2;-1;2;3;\n",
        ",0,1,2\n0,2.0,1.0,1.0\n1,3.0,2.0,-1.0",
        "   nu_1  nu_2  nu_3\n0   2   1   1\n1   3   2  -1",
        "Sunsets;;\n;;\n2,0;1,0;1,0\n3,0;2,0;-1,0",
        "# n3 n2 n1\n1.0e+00 1.0e+00 2.0e+00\n-1.0e+00 2.0e+00 3.0e+00",
        'c\tb\ta\tcomment\n1\t1\t2\t"see #3,\nand (a"\n-1\t2\t3\t1/(k^2+m^2)',
        "| family | n1 | n2 | n3 |\n|--|--|--|--|\n| vac2 | 2 | 1 | 1 |\n| vac2 | 3 | 2 | −1 |",
        'id,indices\n7,"2,1,1"\n9,"vac2[3,2,-1]"',
        "2,1,1,easy\n3,2,-1,hard",
    ],
)
def test_tables_of_indices_as_programs_save_them(table):
    assert values(table, FAMILY) == values("vac2[2,1,1]\nvac2[3,2,-1]", FAMILY)


@pytest.mark.parametrize("table", [f"id,integrand\n4,{A}\n9,{B}", f",0\n0,{A}\n1,{B}", f"1\t{A}\n2\t{B}"])
def test_tables_of_integrands(table):
    assert values(table) == [integrand(A), integrand(B)]
    assert "column 1" in skipped(table)[-1][1]


def test_a_coefficient_multiplies():
    assert values(f"integrand;coefficient\n{A}+{B};d-3") == [integrand(f"(d-3)*({A}+{B})")]


def test_a_bad_row_costs_only_itself():
    found = outcomes("n1,n2,n3\n#REF!,1,1\n2,,1\n2,1,1\n2,1,1,1\n1.5,1,1\nTotal,1,1", FAMILY)
    assert [line for line, value in found if not isinstance(value, str)] == [4]
    assert len(found) == 6


@pytest.mark.parametrize(
    ("table", "reason"),
    [
        ("0,1,2\n2,1,1", "pandas"),
        ("n1,n2,n3,multiplicity\n2,1,1,6", "column 4 (multiplicity)"),
        ("n1,n2,n3,mass\n2,1,1,m", "column 4 (mass)"),
        ("n1,n2,n4\n2,1,1", "numbered in full"),
        ("n1;n2;n3\n1.000;1;1", "1 or 1000"),
        (f"2\t{A}\n6\t{B}", "column 1"),
        ('n1,n2,n3,note\n2,1,1,x\n3,1,1,"open\n4,1,1,y', "cannot be read"),
        ("vac2 (2,1,1)", "a family or a factor"),
        ("0,5/(k^2+m^2)", "decimal comma"),
    ],
)
def test_what_has_two_readings_is_refused(table, reason):
    assert reason in cause(table, FAMILY)


def test_the_kind_settles_the_first_row():
    counts = [len(values("0,1,2\n2,1,1", ReadOptions(FAMILY.families, kind=kind))) for kind in ("list", "table")]
    assert counts == [2, 1]
