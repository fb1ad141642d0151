"""The group's batches, and the form for a new one."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_http_methods

from bubbles_site.accounts.access import for_readers, require_member, signed_in
from bubbles_site.accounts.limits import MEGABYTE, LimitError, upload_limit
from bubbles_site.accounts.once import once
from reductions.errors import InputError
from reductions.models import Batch
from reductions.service import batches
from reductions.views.batch_forms import NewBatchForm

BATCHES_PER_PAGE = 25


@for_readers
@require_http_methods(["GET", "HEAD", "POST"])
@once
def index(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request, {"form": NewBatchForm()})
    person = require_member(request)
    form = NewBatchForm(request.POST, request.FILES)
    if not form.is_valid():
        return _page(request, {"form": form}, status=400)
    file = form.cleaned_data["file"]
    data, filename = (file, file.name) if file else (form.cleaned_data["text"], "")
    name = form.cleaned_data["name"] or batches.name_for(filename)
    try:
        batch = batches.create(name, data, person, form.options(), filename)
    except (InputError, LimitError) as error:
        # On this page, so that what was pasted is still there.
        return _page(request, {"form": form, "error": error}, status=429 if isinstance(error, LimitError) else 400)
    return redirect("batch", batch.pk)


def _page(request: HttpRequest, context: dict[str, Any], status: int = 200) -> HttpResponse:
    page = Paginator(Batch.objects.select_related("owner", "job"), BATCHES_PER_PAGE).get_page(request.GET.get("page"))
    context |= {
        "page": page,
        "rows": [(batch, batches.state(batch, fresh=False)) for batch in page],
        "megabytes": upload_limit(signed_in(request)) // MEGABYTE,
        "sent_file": request.method == "POST" and bool(request.FILES),
    }
    return render(request, "batches/batches.html", context, status=status)
