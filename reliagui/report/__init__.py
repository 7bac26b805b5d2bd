"""What a report is, and the renderers that turn any report into text, figures and documents."""
