"""Decides what kind of file a text is, once and from the whole of it."""

from heapq import merge

from reductions.errors import InputError
from reductions.notation.files import form, form_log, latex, mathematica, table, yaml
from reductions.notation.files.findings import Defined, Finding
from reductions.notation.files.pieces import Piece
from reductions.notation.files.plain import PlainList
from reductions.notation.reading import ReadOptions

_READERS = {
    "list": ("plain list", PlainList),
    "form": ("FORM program", form.FormProgram),
    "form-log": ("FORM log", form_log.FormLog),
    "mathematica": ("Mathematica", mathematica.Script),
    "table": ("spreadsheet", table.Table),
    "yaml": ("YAML", yaml.Yaml),
    "latex": ("LaTeX", latex.Latex),
}
KINDS = {kind: name for kind, (name, _) in _READERS.items()}
"""The values of the kind option, each with its name for people."""


class _Pasted(yaml.Yaml, mathematica.Script, form.FormProgram):
    """Several languages in one text, such as the definition of a family above a sum from FORM."""


def kind_of(text: str) -> str:
    """Each test looks for what only that kind of file has."""
    if form_log.is_log(text):
        return "form-log"
    code = PlainList(Piece(text), ReadOptions()).uncommented().text
    signs = {
        "yaml": yaml.is_yaml(code),
        "form": form.is_program(text, code),
        "mathematica": mathematica.is_script(code),
    }
    if languages := [kind for kind, is_there in signs.items() if is_there]:
        return "pasted" if languages[1:] else languages[0]
    if latex.is_latex(code):
        return "latex"
    if table.is_table(text):
        return "table"
    return "mathematica" if mathematica.has_formulas(code) else "list"


def findings(text: str, options: ReadOptions, kind: str, single: bool = False) -> tuple[list[Finding], PlainList]:
    """Raises InputError if no part of the text can be trusted."""
    if options.kind not in (None, *KINDS):
        raise InputError(f"the kind of file must be one of {', '.join(KINDS)}")
    reader = (_READERS[kind][1] if kind in KINDS else _Pasted)(Piece(text), options, single)
    found = reader.read()
    return list(merge(found, reader.comments, key=_place)) if reader.comments else found, reader


def _place(finding: Finding) -> int:
    if isinstance(finding, InputError):
        return finding.span[0] if finding.span else 0
    return (finding.place if isinstance(finding, Defined) else finding.piece).place()
