"""Tables, charts and the HTML report, shared by the command line and the dashboard."""
