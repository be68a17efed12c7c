"""This project's code, sent to nodes that lack it.

Ray's `py_modules` would unpack it anew for each cluster, and Numba compiles again whenever a
source moves. Here it lands in the node's cache, in a folder named after its content.
"""

import hashlib
import io
import os
import shutil
import tempfile
import zipfile
from importlib import metadata
from pathlib import Path

from problems.digests import cache_root

_PACKAGES = ("algorithms", "orchestrator", "problems")
_SUFFIXES = (".py", ".json", ".npz")
_DECIDE_THE_BITS = ("numba", "numpy", "scipy")


def versions() -> dict[str, str]:
    """What a node must have just as this machine does."""
    return {package: metadata.version(package) for package in _DECIDE_THE_BITS}


def pack(root: Path) -> bytes:
    """The packages under `root`, a checkout or site-packages. Equal files give equal bytes."""
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as zipped:
        for package in _PACKAGES:
            for file in sorted((root / package).rglob("*")):
                if file.suffix in _SUFFIXES and file.is_file():
                    entry = zipfile.ZipInfo(file.relative_to(root).as_posix())
                    zipped.writestr(entry, file.read_bytes(), zipfile.ZIP_DEFLATED)
    return archive.getvalue()


def unpack(archive: bytes) -> str:
    """A folder to import the packages from. Many workers may ask at once."""
    folder = cache_root() / "code" / hashlib.sha256(archive).hexdigest()[:20]
    if folder.is_dir():
        return str(folder)
    try:
        folder.parent.mkdir(parents=True, exist_ok=True)
        draft = tempfile.mkdtemp(dir=folder.parent)
    except OSError:  # no cache on this node
        draft = tempfile.mkdtemp()
    zipfile.ZipFile(io.BytesIO(archive)).extractall(draft)
    try:
        os.rename(draft, folder)
    except OSError:
        if not folder.is_dir():
            return draft
        shutil.rmtree(draft)
    return str(folder)
