"""Private folders with short paths, for unix sockets, whose paths end at about 100 bytes."""

import hashlib
import os
import stat
from importlib.util import find_spec
from pathlib import Path

from bubbles_site.environment import home
from bubbles_site.errors import ServiceError

# Not TMPDIR: all processes of one home must agree on the place, whatever their environments.
SHORT_ROOT = Path("/tmp")


def short_path(purpose: str) -> Path:
    digest = hashlib.sha256(os.fsencode(home())).hexdigest()[:16]
    return SHORT_ROOT / f"bubbles-{os.geteuid()}-{digest}-{purpose}"


def make_own_folder(path: Path, mode: int = 0o700, account: tuple[int, int] | None = None) -> None:
    """Make the folder for the account (by default ours), and refuse one that somebody else has put there."""
    path.mkdir(mode=0o700, exist_ok=True)
    found = path.lstat()
    owners = {os.geteuid(), *(account or ())[:1]}
    if not stat.S_ISDIR(found.st_mode) or found.st_uid not in owners or found.st_mode & 0o022:
        raise ServiceError(f"{path} is not a private folder of yours. Remove it, or choose another BUBBLES_HOME.")
    if account and found.st_uid != account[0]:
        os.chown(path, *account, follow_symlinks=False)
    if stat.S_IMODE(found.st_mode) != mode:
        path.chmod(mode)


def package_folder(name: str) -> Path:
    """Where a package is installed, without the cost of importing it."""
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise ServiceError(f"the package {name} is not installed. Set DATABASE_URL and CELERY_BROKER_URL instead.")
    return Path(spec.origin).resolve().parent
