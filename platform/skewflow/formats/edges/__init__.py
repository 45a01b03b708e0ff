"""Making edges of a table's rows: their ends, capacities and directions, in any format."""
