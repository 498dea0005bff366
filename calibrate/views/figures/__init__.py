"""Drawing a chart: by plotly for the screen, and by matplotlib for print."""
