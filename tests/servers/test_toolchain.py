"""Fetching Java and Maven, from a channel that the test makes."""

import hashlib
import io
import json
import tarfile
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest

from microclust_core.servers import java, toolchain
from microclust_core.servers.releases import NoServerError, Release


def package(folder, name, version, program):
    """Its entry in the channel's index."""
    index = {"name": name, "version": version, "build": "0", "build_number": 0, "depends": []}
    index |= {"subdir": "noarch", "noarch": "generic", "timestamp": 1_700_000_000_000}
    paths = {"paths_version": 1, "paths": [{"_path": f"bin/{program}", "path_type": "hardlink"}]}
    files = {"info/index.json": json.dumps(index), "info/paths.json": json.dumps(paths)}
    path = folder / f"{name}-{version}-0.tar.bz2"
    with tarfile.open(path, "w:bz2") as archive:
        for inside, text in (files | {f"bin/{program}": name}).items():
            member = tarfile.TarInfo(inside)
            member.size = len(text)
            archive.addfile(member, io.BytesIO(text.encode()))
    return {path.name: index | {"sha256": hashlib.sha256(path.read_bytes()).hexdigest()}}


@pytest.fixture
def bare_machine(tmp_path, monkeypatch):
    """With no Java, and a mirror in its conda settings. Gives the mirror's index."""
    folder = tmp_path / "mirror" / "conda-forge" / "noarch"
    folder.mkdir(parents=True)
    packages = package(folder, "openjdk", "21.0.1", "java") | package(folder, "maven", "3.9", "mvn")
    (folder / "repodata.json").write_text(json.dumps({"packages": packages}))
    monkeypatch.setattr(java, "_candidates", list)
    monkeypatch.setattr(toolchain, "user_cache_path", lambda *_, **__: tmp_path)
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path / "mirror")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("CONDA_CHANNEL_ALIAS", f"http://127.0.0.1:{server.server_address[1]}")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        yield folder / "repodata.json"
        server.shutdown()


def test_they_come_from_the_users_mirror_once(bare_machine):
    found = java.find_java(Release())
    bare_machine.unlink()

    assert (found.read_text(), found.with_name("mvn").read_text()) == ("openjdk", "maven")
    assert java.find_java(Release()) == found


def test_a_package_with_another_checksum_is_refused(bare_machine, tmp_path):
    index = json.loads(bare_machine.read_text())
    index["packages"]["maven-3.9-0.tar.bz2"]["sha256"] = "0" * 64
    bare_machine.write_text(json.dumps(index))

    for _ in range(2):
        with pytest.raises(NoServerError, match=r"has no Java.*could not be fetched.*maven"):
            java.find_java(Release())
    assert not list(tmp_path.glob("tmp*"))


@pytest.mark.parametrize(
    ("settings", "wanted"),
    [
        ("channels: [defaults]", "conda-forge"),
        ("channel_alias: https://m.example/conda/", "https://m.example/conda/conda-forge"),
        ("custom_channels: {conda-forge: https://m.example}", "https://m.example/conda-forge"),
        ("mirrored_channels: {conda-forge: [https://m.example/cf]}", "https://m.example/cf"),
        ("channels: [https://m.example/conda-forge]", "https://m.example/conda-forge"),
        ("channels: [", "conda-forge"),
    ],
)
def test_a_mirror_is_found_however_the_settings_name_it(tmp_path, monkeypatch, settings, wanted):
    (tmp_path / "condarc").write_text(settings)
    monkeypatch.setattr(toolchain, "_SETTINGS", [str(tmp_path / "condarc")])
    for name in ("CONDA_CHANNEL_ALIAS", "CONDARC", "MAMBARC"):
        monkeypatch.delenv(name, raising=False)

    assert toolchain.channel() == wanted
