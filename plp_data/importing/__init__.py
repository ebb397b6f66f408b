"""Order books and bin packing files to instances."""
