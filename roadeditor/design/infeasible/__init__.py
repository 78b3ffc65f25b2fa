"""Where and why no road exists, what would mend that, and the road that comes closest."""
