"""The tables in a PDF, found from where its letters and ruled lines stand.

Each page goes through `worker` (letters and rules), `text` (words and phrases), `regions` (where the tables are),
`columns`, and `cells` (one page's part of a table). `tables` joins the parts over pages, and gives the reader a grid.
"""
