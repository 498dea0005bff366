"""Starting Streamlit: on loopback unless told otherwise, with no usage statistics and no prompt."""

import gc
import ipaddress
import os
import socket
import sys
import threading
import webbrowser
from collections.abc import Sequence
from pathlib import Path

from calibrate.errors import InputError
from calibrate.files import shipped_path
from calibrate.store.store import Store

_PORTS = range(8501, 8521)
_MAX_UPLOAD_MB = 200
SETTINGS = {
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "server.maxUploadSize": str(_MAX_UPLOAD_MB),
    "browser.gatherUsageStats": "false",
    "client.toolbarMode": "viewer",
    "client.showErrorDetails": "none",
    "global.developmentMode": "false",
    "logger.hideWelcomeMessage": "true",
    # A session then runs one script at a time, so that no press is lost or acted on twice.
    "runner.fastReruns": "false",
    "runner.magicEnabled": "false",
    "runner.postScriptGC": "false",  # a full collection after every click delays the redraw
    "theme.light.primaryColor": "#0072B2",
    "theme.dark.primaryColor": "#2B8CC8",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


def is_read_only(host: str, asked: bool | None) -> bool:
    """There is no login, so a dashboard that others can reach takes no changes unless the user says so."""
    return not is_loopback(host) if asked is None else asked


def allowed_hosts(host: str, names: Sequence[str]) -> list[str]:
    """The host names by which a browser may ask for the dashboard. An empty list allows any name.

    A web page can point its own name at 127.0.0.1 and so reach a server that trusts whatever arrives on loopback.
    """
    if not (is_loopback(host) or names):
        return []
    return list(dict.fromkeys([host, "localhost", "127.0.0.1", "::1", *names]))


def serve(host: str, port: int | None, read_only: bool | None, browser: bool, names: Sequence[str] = ()) -> None:
    """Run the dashboard in this process until it is stopped. `names` are further host names to answer to."""
    unused = _ignore_other_settings()
    from streamlit.web import cli

    Store().revision()  # a store that cannot be used is reported here, and not on the page
    port = _free_port(host, port)
    read_only = is_read_only(host, read_only)
    os.environ["SHEARCAL_READ_ONLY"] = "1" if read_only else ""
    address = f"http://{f'[{host}]' if ':' in host else host}:{port}"
    mode = " (read-only)" if read_only else ""
    print(f"The dashboard is at {address}{mode}. Ctrl+C stops it.", file=sys.stderr, flush=True)
    if unused:
        print(f"It does not use Streamlit's settings in {', '.join(unused)}.", file=sys.stderr, flush=True)
    if browser and sys.stderr.isatty() and is_loopback(host):
        threading.Timer(1.5, webbrowser.open, [address]).start()  # the delay, in seconds, lets the server start
    settings = {**SETTINGS, "server.address": host, "server.port": str(port)}
    flags = [f"--{name}={value}" for name, value in settings.items()]
    flags += [f"--server.allowedHosts={name}" for name in allowed_hosts(host, names)]
    gc.set_threshold(50_000)  # a server lives long, so it collects garbage more often than a command does
    cli.main(["run", str(shipped_path("dashboard", "app.py")), *flags], prog_name="streamlit")


def _ignore_other_settings() -> list[str]:
    """Keeps Streamlit from settings that were meant for other apps, and returns where they are.

    They can move the page from its address or let other sites in, and each release of Streamlit adds more of them.
    Its secrets.toml is ignored too, since that file sets environment variables.
    """
    variables = sorted(name for name in os.environ if name.startswith("STREAMLIT_"))
    for name in variables:
        del os.environ[name]
    from streamlit import config

    files = [path for path in dict.fromkeys(config.get_config_files("config.toml")) if Path(path).is_file()]
    config.get_config_files = lambda file_name: []  # Streamlit has no option for this
    return [*files, *variables]


def _free_port(host: str, wanted: int | None) -> int:
    for port in [wanted] if wanted else _PORTS:
        try:
            with socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET):
                return port
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else str(error)
    raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host.")
