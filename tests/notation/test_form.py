import subprocess
import sys

import pytest

from reductions.notation import ReadOptions, read_document
from tests.notation.samples import A, B, cause, integrand, skipped, values

SUM = (
    f"({'9' * 90}/7*xi - CA*d + k1.k2 + m^2/ep)^2*(rat(d-2,d^2+1) + nf/k2.k2)"
    "*den(k1.k1+m^2)^2/(k2.k2+m^2)*den(k1.k1-2*k1.k2+k2.k2)"
)
DECLARATIONS = "Symbols xi,CA,nf,d,m,ep;\nVectors k1,k2;\nCFunctions den,rat;\n"


def log_of(folder, statements, *flags):
    program = f"{DECLARATIONS}Local F(xi,m) = {SUM};\nLocal [a[1]] = 0;\n#message hello\n.sort\n{statements}\n.end\n"
    (folder / "sum.frm").write_text(program)
    command = [sys.executable, "-m", "form_bin", *flags, "sum.frm"]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True).stdout


@pytest.mark.parametrize(
    ("statements", "flags"),
    [
        ("Print;", []),
        ("Off statistics;\nPrint +s;", ["-q"]),
        ("On shortstatistics;\nBracket den, xi;\nPrint +sss;", ["-q"]),
        ("Format nospaces;\nPrint;", []),
        ("Format 39;\nPrint +ss;", []),
        ("Format mathematica;\nAntiBracket xi;\nPrint;", ["-q"]),
        ("Format reduce;\nPrint;", []),
    ],
)
def test_logs_of_real_form(tmp_path, statements, flags):
    total, zero = read_document(log_of(tmp_path, statements, *flags))
    assert (total.name, total.integrand) == ("F(xi,m)", integrand(SUM))
    assert (zero.name, zero.integrand.terms) == ("[a[1]]", {})


@pytest.mark.parametrize(
    ("statements", "reason"),
    [
        ("Bracket xi;\nPrint[];", "how many terms"),
        ("Format Fortran;\nPrint;", "normal format"),
        ("Format C;\nPrint;", "normal format"),
        ("Format O1;\nPrint;", "normal format"),
        ("Print;\n.sort\nLocal G = undeclared;", "failed"),
        ('Print "%t";', "prints no expression"),
    ],
)
def test_logs_that_do_not_hold_the_expressions(tmp_path, statements, reason):
    assert reason in cause(log_of(tmp_path, statements))


def test_a_log_that_is_cut_off_or_prints_twice(tmp_path):
    log = log_of(tmp_path, "Print;\n.sort\nPrint;")
    assert "cut off" in cause(log[: log.rindex("\n   [a[1]] =")])
    assert "cut off" in cause(log[: log.rindex("den(")])
    assert len(values(log)) == 4
    assert "twice" in cause(log, ReadOptions(one_sum=True))


def test_statements_that_change_nothing_are_reported():
    program = f"#-\nS m; Auto V k;\nL F =\n* + {B}\n{A};\nB+ m;\n.sort\nKeep brackets;\nunhide;\nPrint[];\n.end\nnotes"
    assert values(program) == [integrand(A)]
    assert [line for line, _ in skipped(program)] == [1, 2, 2, 6, 7, 8, 9, 10, 11]


@pytest.mark.parametrize(
    ("program", "same"),
    [
        ('#define N "3"\nLocal F = 1/(k^2+m^2)^`N\';', B),
        (f"Dimension n;\nLocal F = n*{A};", f"d*{A}"),
        (f"PolyRatFun ratio;\nLocal F = ratio(1,d)*{A};", f"{A}/d"),
        (f"#procedure unused\nid m = 0;\n#endprocedure\nLocal F = {A};", A),
        (f"Local F = {A}\n*2\n;\n.end", A),
    ],
)
def test_statements_that_are_honoured(program, same):
    assert values(program) == [integrand(same)]


def test_matad_is_called_for_the_active_expressions():
    program = "#include matad-ng.hh\nL a = s1m;\n#call matad(2)\nhide;\n.sort\nL b = s1m;\n#call matad(3)\nL c = s1m;"
    assert [value.loops for value in values(program)] == [2, 3, 1]
    assert "integrated already" in cause(program.replace("hide;", ""))
    assert "option" in cause(program, ReadOptions(loops=1))


@pytest.mark.parametrize(
    "statement",
    [
        "id m = 1;",
        "multiply 2;",
        "mu den(k.k);",
        "if (count(m,1) > 0) discard;",
        "Print\nmultiply 2;",
        "Symbol ep(:2);",
        "PolyRatFun rat(expand,ep,2);",
        "#call shift4plus(2)",
        "#include more.h",
        "#if 0",
        "Local H = s1m*replace_(M,0);",
        "#do i = 1,2",
    ],
)
def test_a_statement_that_may_change_the_expressions_costs_them_all(statement):
    (refusal,) = read_document(f"Local F = {A};\n{statement}\nLocal G = {B};\n.end")
    assert refusal.source in statement and "does not run FORM" in refusal.cause
