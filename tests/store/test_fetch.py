"""Downloads, from a server on loopback."""

import os
import shutil
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from calibrate.store import download
from calibrate.store.store import Store
from tests.conftest import ROOT


@pytest.fixture
def mirror(shared, tmp_path, monkeypatch, own_store):
    """A folder of the public files, served under any path. A file `busy` there holds a number of refusals."""
    folder = shutil.copytree(shared / "sources", tmp_path / "served", copy_function=shutil.copyfile)
    folder.chmod(0o755)
    asked = []
    monkeypatch.setattr(download, "_PAUSES", (0.01, 0.01))

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            file = folder / self.path.rpartition("/")[2]
            busy = (folder / "busy").exists() and len(asked) <= int((folder / "busy").read_text())
            self.send_response(503 if busy else 200 if file.exists() else 404)
            self.end_headers()
            self.wfile.write(file.read_bytes() if file.exists() else b"")

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        monkeypatch.setenv("SHEARCAL_MIRROR", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder, asked
        server.shutdown()


def rows():
    return Store().datasets().set_index("name")["rows"].dropna().to_dict()


@pytest.mark.slow
def test_fetch_asks_for_pinned_commits_and_stores_them_all(cli, mirror):
    assert cli("data", "fetch").code == 0
    assert "/kmegahed/Deep-beam-ML-models/a3bb23fb3f428b82c69376e4ad8d56e21b6b1e17/deep_beam2222.xlsx" in mirror[1]
    assert {"circular-columns": 176, "rectangular-columns": 326, "deep-beams": 819}.items() <= rows().items()
    assert (rows()["punching-slabs"], rows()["walls"]) == (336, 473)


@pytest.mark.slow
def test_a_folder_of_the_first_nine_files_still_works_and_says_what_it_lacks(cli, mirror):
    for name in ("Daten_Siburg.xlsx", "raw_data.xlsx"):
        (mirror[0] / name).unlink()
    run = cli("data", "fetch", "--from", mirror[0])
    assert run.code == 0, run.err
    assert "deep-beams" in rows()
    assert "walls" not in rows()
    assert all(f"{name} was left out" in run.err for name in ("punching-slabs", "walls"))
    assert cli("data", "fetch", "walls", "--from", mirror[0]).code == 2


@pytest.mark.slow
@pytest.mark.parametrize("from_folder", [False, True])
@pytest.mark.parametrize(("content", "cause"), [(b"changed", "cut short"), (b"<!DOCTYPE html>", "web page")])
def test_a_wrong_checksum_keeps_that_dataset_out_and_the_others_in(cli, mirror, from_folder, content, cause):
    (mirror[0] / "deep_beam2222.xlsx").write_bytes(content)
    run = cli("data", "fetch", *(["--from", mirror[0]] if from_folder else []))
    assert run.code == 2, run.err
    assert "checksum" in run.err
    assert "deep_beam2222.xlsx" in run.err
    assert cause in run.err
    assert "deep-beams" not in rows()
    assert rows()["circular-columns"] == 176


@pytest.mark.slow
def test_a_busy_server_is_asked_again(cli, mirror):
    (mirror[0] / "busy").write_text("2")
    assert cli("data", "fetch", "deep-beams").code == 0
    assert (len(mirror[1]), rows()["deep-beams"]) == (3, 819)


@pytest.mark.slow
def test_a_second_attempt_gets_only_the_files_that_did_not_arrive(cli, mirror, own_store):
    folder, asked = mirror
    (folder / "test_335.json").rename(folder / "away")
    assert "HTTP 404" in cli("data", "fetch", "circular-columns").err
    (folder / "away").rename(folder / "test_335.json")
    asked.clear()
    assert cli("data", "fetch", "circular-columns").code == 0
    assert [path.rpartition("/")[2] for path in asked] == ["test_335.json"]


@pytest.mark.slow
def test_after_a_fetch_the_tests_find_the_public_files(cli, mirror, tmp_path):
    assert cli("data", "fetch").code == 0
    test = "tests/models/test_codes.py::test_asce_41_gives_the_strengths_in_the_circular_aci_file"
    line, environment = [sys.executable, "-m", "pytest", test], os.environ | {"SHEARCAL_SHARED": str(tmp_path / "none")}
    assert b"1 passed" in subprocess.run(line, cwd=ROOT, env=environment, capture_output=True).stdout


@pytest.mark.slow
def test_copies_with_other_line_ends_are_restored_and_the_cause_is_named(cli, mirror):
    for file in [*mirror[0].glob("*.txt"), *mirror[0].glob("*.csv")]:
        file.write_bytes(file.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    run = cli("data", "fetch", "--from", mirror[0])
    assert run.code == 0, run.err
    assert "CRLF" in run.err
    assert rows()["rectangular-columns"] == 326


def test_a_folder_in_the_environment_replaces_the_network(cli, mirror, monkeypatch):
    monkeypatch.setenv("SHEARCAL_SOURCES", str(mirror[0]))
    assert cli("data", "fetch", "deep-beams").code == 0
    assert (mirror[1], rows()["deep-beams"]) == ([], 819)


@pytest.mark.slow
def test_a_failed_download_does_not_stop_the_report(cli, mirror, tmp_path):
    (mirror[0] / "deep_beam2222.xlsx").unlink()
    run = cli("report", "--fetch", "-o", tmp_path / "report.html")
    assert run.code == 0, run.err
    assert "HTTP 404" in run.err
    assert "21.9 %" in run.out
    assert "HTTP 404" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_nothing_is_downloaded_unless_asked(cli, mirror):
    run = cli("validate", "circular-columns")
    assert run.code == 2, run.err
    assert "shearcal data fetch" in run.err
    assert mirror[1] == []
