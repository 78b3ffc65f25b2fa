"""Data that ships with the editor: design standards, the example road and the icon."""
