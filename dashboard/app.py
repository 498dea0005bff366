"""The dashboard's entry point. Start it with `shearcal dashboard`."""

from screens.frame import run

run()
