from django.urls import include, path

from reductions.views.health import health

urlpatterns = [
    path("health", health, name="health"),
    path("", include("bubbles_site.accounts.urls")),
    path("api/", include("reductions.api.urls")),
    path("", include("reductions.urls")),
]

handler403 = "bubbles_site.accounts.refusals.forbidden"
handler500 = "reductions.views.health.server_error"
