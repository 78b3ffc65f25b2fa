"""The panels and dialogs of the core window."""
