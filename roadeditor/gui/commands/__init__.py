"""The commands that `BuiltinFeatures` puts in the menus."""
