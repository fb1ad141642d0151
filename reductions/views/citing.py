"""BibTeX for a result: an entry of its own, and the paper whose method it rests on."""

import hashlib

from django.http import HttpRequest
from django.utils import timezone

from bubbles_site.accounts.links import site_url
from reductions.version import VERSION

_PAPER = r"""@misc{Schroder:2002bubbles,
  author        = {Schr{\"o}der, Y.},
  title         = {Automatic reduction of four-loop bubbles},
  year          = {2002},
  eprint        = {hep-ph/0211288},
  archivePrefix = {arXiv}
}"""


def bibtex(request: HttpRequest, title: str, address: str) -> str:
    """The title holds none of a user's text, which TeX would run. The address is a path with its query string."""
    url = site_url(request) + address
    return f"""@misc{{Bubbles:{hashlib.sha256(url.encode()).hexdigest()[:8]},
  author        = {{{{Bubbles}}}},
  title         = {{{{{title}}}}},
  year          = {{{timezone.now():%Y}}},
  note          = {{Version {VERSION}, with the method of \\cite{{Schroder:2002bubbles}}}},
  url           = {{{url}}}
}}

{_PAPER}
"""
