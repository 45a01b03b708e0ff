"""Reading networks: from tables, the field's formats, frames and graphs, into batches.

A reader turns its source into `Content`: tables of cells, and what the format says they mean.
`assembly` then applies one set of rules for names, numbers and directions, whatever the format.
Those rules are in `edges`, and the conventions that vary them are in `producers`.
`demands` reads demands from the same kinds of table, and from formats of their own.
"""
