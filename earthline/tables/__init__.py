"""Tables as text, CSV, Markdown, LaTeX and HTML. They know nothing of what they hold."""
