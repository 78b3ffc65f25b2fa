"""Starting designs: a fit to the ground, straight lines through the pins, and the example road."""
