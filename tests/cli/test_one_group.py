"""A command that is built without the other groups is the one that the whole app has."""

import pytest
import typer

from calibrate.cli import main


@pytest.mark.parametrize("name", typer.main.get_command(main.app).commands)
def test_a_command_has_the_help_that_the_whole_app_gives_it(cli, monkeypatch, name):
    alone = cli(name, "--help")
    monkeypatch.setattr(main, "_app_for", lambda arguments: main.app)
    assert alone.code == 0
    assert alone == cli(name, "--help")
