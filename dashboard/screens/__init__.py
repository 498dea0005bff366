"""The dashboard's pages. They choose and draw; all computing is in `calibrate`."""
