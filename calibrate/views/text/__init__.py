"""Tables, titles, symbols and references, as plain text, Markdown, LaTeX or a worksheet."""
