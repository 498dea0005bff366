"""Streamlit's settings for a user's other apps do not reach the dashboard."""

from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.browser import dashboard
from tests.conftest import ROOT


def status(address, path, **headers):
    with closing(HTTPConnection(address.removeprefix("http://"), timeout=60)) as connection:
        connection.request("GET", path, headers=headers)
        return connection.getresponse().status


@pytest.mark.slow
def test_they_neither_move_the_page_nor_let_another_site_in(tmp_path, capfd):
    files = {
        "work": "[server]\nbaseUrlPath = 'other'\nenableCORS = false\nenableXsrfProtection = false",
        "home": "[server]\nsslCertFile = 'none.pem'\nsslKeyFile = 'none.key'\n[theme]\nbase = 'none.toml'",
    }
    for folder, text in files.items():
        (tmp_path / folder / ".streamlit").mkdir(parents=True)
        (tmp_path / folder / ".streamlit/config.toml").write_text(text)
    variables = {"STREAMLIT_SERVER_CORS_ALLOWED_ORIGINS": "http://other.example", "STREAMLIT_SERVER_BASE_URL_PATH": "x"}
    places = {"folder": tmp_path / "work", "HOME": str(tmp_path / "home"), "PYTHONPATH": str(ROOT)}
    socket = {
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "c2hlYXJjYWwtdGVzdC1rZQ==",
        "Sec-WebSocket-Protocol": "streamlit",
    }
    with dashboard(tmp_path / "store.duckdb", **places, **variables) as address:
        assert status(address, "/") == 200
        assert status(address, "/_stcore/stream", Origin=address, **socket) == 101
        assert status(address, "/_stcore/stream", Origin="http://other.example", **socket) == 403
    said = capfd.readouterr().err
    assert str(tmp_path / "work/.streamlit/config.toml") in said
    assert "STREAMLIT_SERVER_BASE_URL_PATH" in said
