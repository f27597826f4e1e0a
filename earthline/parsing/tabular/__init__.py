"""Tables of numbers in CSV files: surveys of terrain, and measurements of soil."""
