"""The scripts behind the figures in the manual. README.md lists them."""
