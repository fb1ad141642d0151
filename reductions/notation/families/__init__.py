"""Families, as other programs define them or as people type them."""

from reductions.errors import InputError
from reductions.notation import limits
from reductions.notation.families import feyncalc, fire, kira, litered, typed
from reductions.notation.families.assembly import Definition, assembled
from reductions.notation.family import Family
from reductions.notation.files.comments import without_comments
from reductions.notation.files.decoding import prepared
from reductions.notation.files.pieces import Lines, Piece
from reductions.notation.files.titles import without_title
from reductions.notation.reading import ReadOptions
from reductions.notation.syntax.characters import normalised

_FINDERS = (kira, fire, litered, feyncalc)


def read_families(text: str | bytes, options: ReadOptions | None = None) -> tuple[Family, ...]:
    """All that the text defines, which is at least one. Raises EntryError.

    Of the options, a typed list of lines may need `sign`, `mass` or `momenta`.
    """
    original = prepared(text, limits.MAX_FAMILY_CHARACTERS)
    plain = without_comments(normalised(original))
    try:
        _, definitions = definitions_in(plain, original)
        if not definitions and not plain.strip():
            raise InputError("there is no family here")
        definitions = definitions or [typed.definition(without_title(plain))]
        return distinct([(definition, assembled(definition, options or ReadOptions())) for definition in definitions])
    except InputError as error:
        raise Lines(original).located(error) from None


def definitions_in(plain: str, original: str) -> tuple[list[Piece], list[Definition]]:
    """Those of other programs, and the statements that make them up. `plain` is `original` without comments."""
    statements, definitions = [], list[Definition]()
    for finder in _FINDERS:
        if any(keyword in plain for keyword in finder.KEYWORDS):
            for statement, found in finder.find(plain):
                statements.append(statement)
                definitions += found
                if len(definitions) > limits.MAX_FAMILIES:
                    raise statement.error(f"there are more families than the limit of {limits.MAX_FAMILIES:,}")
    numbered = [place for place, definition in enumerate(definitions) if definition.origin == "fire"]
    if numbered and len(numbers := fire.problem_numbers(original)) == len(numbered):
        for place, number in zip(numbered, numbers, strict=True):
            definitions[place] = definitions[place]._replace(name=number)
    return statements, definitions


def distinct(families: list[tuple[Definition, Family]]) -> tuple[Family, ...]:
    """A family may be repeated, but not redefined."""
    by_name: dict[str, Family] = {}
    for definition, family in families:
        earlier = by_name.setdefault(family.name, family)
        if (earlier.lines, earlier.convention) != (family.lines, family.convention):
            cause = f"{definition.title} is defined twice, in different ways"
            unnamed = "several of FIRE's families need a line `#problem NUMBER` each"
            raise definition.place.error(cause if family.name else unnamed)
    return tuple(by_name.values())
