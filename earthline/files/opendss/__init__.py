"""Reading the line geometry of OpenDSS scripts."""
