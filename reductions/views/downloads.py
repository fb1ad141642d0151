"""Answers as files. A page's own address, with ?download=FORMAT, gives what the page shows."""

from collections.abc import Iterable
from typing import NamedTuple

from django.http import HttpRequest, StreamingHttpResponse
from django.utils.http import content_disposition_header

from reductions.answer import Answer
from reductions.errors import InputError
from reductions.export import FORMATS, ExportOptions, format_named


class Link(NamedTuple):
    title: str
    summary: str
    address: str


def links(address: str) -> list[Link]:
    joint = "&" if "?" in address else "?"
    return [Link(each.title, each.summary, f"{address}{joint}download={name}") for name, each in FORMATS.items()]


def export_options(request: HttpRequest, title: str) -> ExportOptions:
    return ExportOptions(title, "partial-fractions" if request.GET.get("form") == "partial" else "factorised")


def download(request: HttpRequest, answers: Iterable[Answer | InputError], title: str) -> StreamingHttpResponse:
    """Raises InputError if the format is unknown. A list is written at once, so that its refusals are raised too."""
    parts = format_named(request.GET["download"]).stream(answers, export_options(request, title))
    return attachment(request.GET["download"], title, list(parts) if isinstance(answers, list) else parts)


def attachment(format_name: str, title: str, parts: Iterable[str]) -> StreamingHttpResponse:
    language = format_named(format_name)
    disposition = content_disposition_header(as_attachment=True, filename=language.filename(title)) or ""
    return StreamingHttpResponse(
        parts, content_type=language.content_type, headers={"Content-Disposition": disposition}
    )
