"""What the core puts in the menus."""
