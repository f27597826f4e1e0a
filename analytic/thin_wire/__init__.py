"""The methods that take each conductor as a line current and a line charge."""
