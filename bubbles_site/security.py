"""The settings that keep a site private: its key, hosts, cookies, TLS and content security policy."""

import hashlib
import os
import secrets
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from bubbles_site.errors import SiteError

APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "bubbles_site.accounts",
]

OUTER_MIDDLEWARE = [
    "bubbles_site.accounts.middleware.ResponsePolicyMiddleware",
    "django.middleware.security.SecurityMiddleware",
]

# Access is settled before the CSRF check, which is the first to read a request's body.
INNER_MIDDLEWARE = [
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "bubbles_site.accounts.middleware.AccessMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

CONTENT_SECURITY_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; font-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)

LOOPBACK_HOSTS = ["localhost", "127.0.0.1", "[::1]"]
MIN_KEY_LENGTH = 50
DAY = 24 * 60 * 60


class SettingError(SiteError):
    """The site's address or key cannot be used."""


def security_settings(home: Path) -> dict[str, Any]:
    """The Django settings for a site whose private files are in `home` and whose address is `BUBBLES_URL`."""
    key = secret_key(home)
    host, url = public_address(os.environ.get("BUBBLES_URL", ""))
    validators = "django.contrib.auth.password_validation"
    return {
        "DEBUG": False,
        "SECRET_KEY": key,
        "BUBBLES_URL": url,
        "ALLOWED_HOSTS": [host, *LOOPBACK_HOSTS] if host else LOOPBACK_HOSTS,
        "CSRF_TRUSTED_ORIGINS": [url] if url else [],
        "CSRF_COOKIE_HTTPONLY": True,
        "CSRF_FAILURE_VIEW": "bubbles_site.accounts.refusals.stale_form",
        "AUTH_USER_MODEL": "accounts.Person",
        "AUTH_PASSWORD_VALIDATORS": [
            {"NAME": f"{validators}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
            {"NAME": f"{validators}.CommonPasswordValidator"},
            {"NAME": f"{validators}.UserAttributeSimilarityValidator", "OPTIONS": {"user_attributes": ["name"]}},
        ],
        "LOGIN_URL": "accounts:sign-in",
        # Cookies ignore ports, so two sites on one laptop would otherwise sign each other out.
        "SESSION_COOKIE_NAME": f"bubbles_session_{hashlib.sha256(key.encode()).hexdigest()[:6]}",
        "SESSION_COOKIE_AGE": 30 * DAY,
        # AccessMiddleware holds each request to its sender's limit instead.
        "DATA_UPLOAD_MAX_MEMORY_SIZE": None,
        "X_FRAME_OPTIONS": "DENY",
        **(_behind_tls_proxy() if url.startswith("https://") else {}),
    }


def _behind_tls_proxy() -> dict[str, Any]:
    return {
        "SECURE_PROXY_SSL_HEADER": ("HTTP_X_FORWARDED_PROTO", "https"),
        "SECURE_SSL_REDIRECT": True,
        "SECURE_REDIRECT_EXEMPT": [r"^health/?$"],
        "SECURE_HSTS_SECONDS": 365 * DAY,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
        "SECURE_HSTS_PRELOAD": True,
        "SESSION_COOKIE_SECURE": True,
        "CSRF_COOKIE_SECURE": True,
    }


def public_address(url: str) -> tuple[str, str]:
    """The host and the origin that `BUBBLES_URL` names; both empty when it is not set."""
    if not url.strip():
        return "", ""
    refusal = SettingError(f"BUBBLES_URL is {url!r}; it must look like https://bubbles.example.org, with no path.")
    try:
        parts = urlsplit(url.strip())
        name, port = parts.hostname, parts.port
    except ValueError:
        raise refusal from None
    if parts.scheme not in ("http", "https") or not name or name.startswith(("*", ".")):
        raise refusal
    if parts.path.strip("/") or parts.query or parts.fragment or parts.username:
        raise refusal
    host = f"[{name}]" if ":" in name else name
    usual_port = port in (None, 443 if parts.scheme == "https" else 80)
    return host, f"{parts.scheme}://{host}" + ("" if usual_port else f":{port}")


def secret_key(home: Path) -> str:
    """`BUBBLES_SECRET_KEY`, or the key in `home`, made on first use and readable by this account alone."""
    if given := os.environ.get("BUBBLES_SECRET_KEY"):
        if len(given) < MIN_KEY_LENGTH:
            raise SettingError(f"BUBBLES_SECRET_KEY needs at least {MIN_KEY_LENGTH} random characters.")
        return given
    path = home / "secret-key"
    try:
        if not path.exists():
            _write_new_key(path)
        if path.stat().st_mode & 0o077:
            path.chmod(0o600)
        key = path.read_text(encoding="ascii", errors="replace").strip()
    except OSError as error:
        raise SettingError(
            f"Cannot keep the secret key in {path}: {error.strerror}. Set BUBBLES_HOME to a folder that you can write."
        ) from error
    if len(key) < MIN_KEY_LENGTH:
        raise SettingError(f"The secret key in {path} is damaged. Delete the file; everybody then signs in again.")
    return key


def _write_new_key(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Linking a finished file lets exactly one of several starting processes win, and none see half a key.
    with tempfile.NamedTemporaryFile("w", dir=path.parent, prefix=".secret-key-") as draft:
        draft.write(secrets.token_urlsafe(48) + "\n")
        draft.flush()
        os.fsync(draft.fileno())
        try:
            os.link(draft.name, path)
        except OSError:
            if not path.exists():  # a file system without links
                path.touch(mode=0o600)
                path.write_text(Path(draft.name).read_text())
