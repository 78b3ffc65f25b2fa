"""Ground from a centreline and terrain.

`entries` declares the formats. A line is read into `lines.Feature`s and offered as `Centreline`s, and terrain
into a `MapTerrain`. `matching` settles the coordinate system of each, and `draping` takes the ground.
"""
