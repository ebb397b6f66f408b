"""The fourth stage of the import applies the plant's rules: windows, lots and capacities."""
