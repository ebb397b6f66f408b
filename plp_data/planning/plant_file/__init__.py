"""A plant file holds the options of an import as TOML, so that they need not be typed each week."""
