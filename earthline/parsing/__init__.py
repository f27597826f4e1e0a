"""From the keys of a case file, and the files that they name, to checked conductors and ground."""
