"""Tables of cells: their readers, and the rules for headings, names and numbers in any of them."""
