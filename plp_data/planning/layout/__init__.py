"""The first stage of the import finds the header and each column's role."""
