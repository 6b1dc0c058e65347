"""What `mkdocs build` adds to the Markdown pages. hooks.py is the way in."""
