"""The paper's figures, recomputed. `python -m gallery [NAME ...]` writes docs/gallery.md and its images."""
