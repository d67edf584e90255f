"""Programs that the tests run: the machine's own, or else conda-forge's."""

import shutil
import tempfile
from contextlib import contextmanager
from pathlib import Path

from microclust_core.servers.toolchain import fetch
from tests.integration.support.servers import needing_a_server


@contextmanager
def programs(**packages):
    """Yields the path of each program. An argument names one, and its value the package."""
    found = {name: shutil.which(name) for name in packages}
    # Not in the user's cache: under root, Postgres runs as somebody who cannot read that.
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch).chmod(0o755)
        folder = Path(scratch) / "programs"
        if missing := [name for name in packages if not found[name]]:
            with needing_a_server():
                fetch([packages[name] for name in missing], folder, f"{missing[0]} is missing.")
        yield {name: Path(path or folder / "bin" / name).resolve() for name, path in found.items()}
