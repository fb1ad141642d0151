"""Bases by name: the built-in ones, and those that the group has saved."""

import re
from typing import NamedTuple

from bubbles_site.accounts.models import Person
from reductions import models
from reductions.answer import AnswerOptions, Basis, Expansion
from reductions.calculation import conversion
from reductions.calculation.bases import BUILT_IN, DESCRIPTIONS
from reductions.calculation.change import check_basis
from reductions.calculation.preferred import read_basis
from reductions.engine import Progress
from reductions.errors import InputError
from reductions.notation import decode, read_document
from reductions.service import jobs, saved
from reductions.service.jobs.kinds import Json, Work, job_kind
from reductions.storage import basis_format
from reductions.storage.store import database_engine
from reductions.wording import counted

MAX_LIST_CHARACTERS = 1_000_000
_NAME = re.compile(r"\w[\w .+=-]{0,99}")


class BasisChoice(NamedTuple):
    """A built-in basis has no record."""

    name: str
    description: str
    record: models.Basis | None


def basis_named(name: str) -> Basis:
    if name.lower() in BUILT_IN:
        return BUILT_IN[name.lower()]
    record = _record(name)
    return basis_format.decode(record.name, record.version, record.definition)


def _record(name: str) -> models.Basis:
    record = models.Basis.objects.filter(name=name).first() if _NAME.fullmatch(name) else None
    if record is None:
        raise InputError(f"there is no basis named {name[:100]!r}; choose {', '.join(BUILT_IN)} or a saved one")
    return record


def basis_choices() -> list[BasisChoice]:
    built_in = [BasisChoice(name, DESCRIPTIONS[name], None) for name in BUILT_IN]
    return built_in + [BasisChoice(r.name, r.definition.get("description", ""), r) for r in models.Basis.objects.all()]


def options_to_json(options: AnswerOptions) -> Json:
    expansion = options.expansion and [options.expansion.about, options.expansion.order]
    return {"basis": options.basis.name, "shift": options.shift, "expansion": expansion}


def options_from_json(plain: Json) -> AnswerOptions:
    expansion = plain["expansion"] and Expansion(*plain["expansion"])
    return AnswerOptions(basis_named(plain["basis"]), plain["shift"], expansion)


def check_new_name(name: str) -> None:
    _check_name(name)
    if models.Basis.objects.filter(name=name).exists():
        raise _taken(name)


def _check_name(name: str) -> None:
    if not _NAME.fullmatch(name) or name.endswith(" "):
        raise InputError("the name of a basis has up to 100 letters, digits, inner spaces and any of _ . + = -")
    if name.lower() in BUILT_IN:
        raise InputError(f"{name} is the name of a built-in basis; choose another")


def _taken(name: str) -> InputError:
    return InputError(f"a basis named {name} exists already; choose another name, or delete that basis first")


def save_basis(basis: Basis, description: str, owner: Person | None, progress: Progress | None = None) -> None:
    """Check the basis, which may compute, and keep it. Saving the same one again is harmless."""
    _check_name(basis.name)
    check_basis(basis, database_engine(progress))
    definition = basis_format.encode(basis, description)
    defaults = {"definition": definition, "version": basis_format.VERSION, "owner": owner}
    record, _ = models.Basis.objects.get_or_create(name=basis.name, defaults=defaults)
    if record.definition != definition:
        raise _taken(basis.name)


def save_preferred(basis: Basis, owner: Person | None, progress: Progress | None = None) -> None:
    preferred = counted(len(basis.preferred), "preferred master")
    save_basis(basis, f"{preferred}, and the default ones elsewhere.", owner, progress)


def start_saving_basis(name: str, text: str | bytes, options: Json | None, owner: Person | None) -> models.Job:
    """A bad name or list is refused at once. The job fails, and names the master, if one depends on the others."""
    check_new_name(name)
    if len(text) > MAX_LIST_CHARACTERS:
        raise InputError(f"a list of preferred masters may have {MAX_LIST_CHARACTERS:,} characters")
    listed = decode(text) if isinstance(text, bytes) else text
    basis = read_basis(name, read_document(listed, saved.read_options(options or {})))
    params = {"name": name, "version": basis_format.VERSION, "definition": basis_format.encode(basis, "")}
    return jobs.submit(_save, owner, params, f"Check and save the basis {name}")


@job_kind("save-basis", jobs.LOOKUPS)
def _save(work: Work) -> Json:
    basis = basis_format.decode(**work.job.params)
    save_preferred(basis, work.job.owner, work.progress)
    return {"basis": basis.name}


def delete_basis(name: str) -> None:
    if name.lower() in BUILT_IN:
        raise InputError(f"{name} is built in, and cannot be deleted")
    _record(name).delete()


def stored_conversion(
    source: str, target: str, loops: int | None = None, kind: str | None = None
) -> conversion.Conversion:
    """Raises NotStoredError until the job of `start_conversion` is done."""
    return conversion.convert(basis_named(source), basis_named(target), database_engine(), loops, kind, compute=False)


def start_conversion(
    source: str, target: str, loops: int | None = None, kind: str | None = None, *, owner: Person | None
) -> models.Job:
    params = _conversion_params(source, target, loops, kind)
    return jobs.submit(_convert, owner, params, f"Convert the basis {source} to {target}")


def latest_conversion(source: str, target: str, loops: int | None = None, kind: str | None = None) -> models.Job | None:
    return jobs.latest(_convert, _conversion_params(source, target, loops, kind))


def _conversion_params(source: str, target: str, loops: int | None, kind: str | None) -> Json:
    loops, kind = conversion.scope(basis_named(source), basis_named(target), loops=loops, kind=kind)
    return {"source": source, "target": target, "loops": loops, "kind": kind}


@job_kind("convert-basis", jobs.LOOKUPS)
def _convert(work: Work) -> None:
    params = work.job.params
    source, target = basis_named(params["source"]), basis_named(params["target"])
    conversion.convert(source, target, database_engine(work.progress), params["loops"], params["kind"])
