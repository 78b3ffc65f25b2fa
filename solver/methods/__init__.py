"""The paper's methods, each written once over the operations in `space`."""
