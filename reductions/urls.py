from django.urls import include, path

from reductions.views import atlas, bases, families, home, reduction, search, topology, values, waiting

urlpatterns = [
    path("", home.home, name="home"),
    path("preview/", home.preview, name="preview"),
    path("reduce/", home.lookup, name="lookup"),
    path("integral/<str:label>/", reduction.reduction, name="integral"),
    path("reduction/value/", values.value, name="typed-value"),
    path("reduction/<slug:slug>/", reduction.reduction, name="reduction"),
    path("reduction/", reduction.reduction, name="typed-reduction"),
    path("integral/<str:label>/value/", values.value, name="integral-value"),
    path("reduction/<slug:slug>/value/", values.value, name="value"),
    path("master/<str:label>/", values.master, name="master"),
    path("batches/<int:pk>/values/", values.batch_values, name="batch-values"),
    path("progress/<int:pk>/", waiting.progress, name="progress"),
    path("atlas/", atlas.atlas, name="atlas"),
    path("atlas/<str:label>/", topology.topology, name="topology"),
    path("bases/", bases.index, name="bases"),
    path("bases/<str:name>/", bases.basis, name="basis"),
    path("bases/<str:name>/delete/", bases.delete, name="delete-basis"),
    path("bases/<str:name>/rename/", bases.rename, name="rename-basis"),
    path("conversion/", bases.conversion, name="conversion"),
    path("families/", families.index, name="families"),
    path("families/<slug:name>/", families.family, name="family"),
    path("families/<slug:name>/delete/", families.delete, name="delete-family"),
    path("families/<slug:name>/rename/", families.rename, name="rename-family"),
    path("search/", search.search_page, name="search"),
    path("history/", search.history, name="history"),
    path("help/", home.help_page, name="help"),
    path("", include("reductions.views.table_urls")),
]
