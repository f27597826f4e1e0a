"""The package's version, which also keys stored study results."""

VERSION = "0.2.0"
