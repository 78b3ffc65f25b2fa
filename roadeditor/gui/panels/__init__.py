"""The panels and dialogs of `BuiltinFeatures`."""
