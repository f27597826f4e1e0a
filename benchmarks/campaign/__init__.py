"""Cross-sections by the thousand, each solved by both `fem` and `mom`. Run it with `make campaign`."""
