"""One message in a template: written, and read back."""
