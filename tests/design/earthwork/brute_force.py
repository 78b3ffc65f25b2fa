"""Areas of a section by thin strips, from the definition. It shares no geometry with the product."""

import numpy as np

from roadeditor.model import Document, Ground, GroundSections, Profile, Pvi, Section


def brute_areas(ground_at, elevation, section, width=10.0, reach=100.0, strip=0.002):
    """Cut and fill. `ground_at` gives elevations at offsets, with NaN off the terrain."""
    cut = fill = 0.0
    x = np.arange(strip / 2, reach, strip)
    for side in (-1, 1):
        ground = ground_at(side * x)
        formation = elevation - section.pavement - section.crossfall * x
        hinge, level = width / 2, elevation - section.pavement - section.crossfall * width / 2
        line = np.where(x < hinge, formation, level - (x - hinge) / section.fill_slope)
        if section.ditch:
            hinge, level = hinge + section.fill_slope * section.ditch[1], level - section.ditch[1]
        in_cut = ground_at(np.array([side * hinge]))[0] > level
        if in_cut:
            far_side = hinge + (section.ditch[0] if section.ditch else 0)
            line = np.where(x < hinge, line, level + np.maximum(x - far_side, 0) / section.cut_slope)
            if ground_at(np.array([side * far_side]))[0] > level:
                hinge = far_side
        depth = line - ground
        ended = np.isnan(depth) | ((x > hinge) & ((depth >= 0) if in_cut else (depth <= 0)))
        depth = depth[np.cumsum(ended) == 0]
        cut, fill = cut - strip * depth[depth < 0].sum(), fill + strip * depth[depth > 0].sum()
    return cut, fill


def prism(offsets, elevations, height=0.0, length=100.0, **fields):
    """A synthetic level road, on ground with this one section all along it."""
    count = len(offsets)
    sections = GroundSections.from_points([0] * count + [length] * count, [*offsets] * 2, [*elevations] * 2)
    profile = Profile((Pvi(0, height), Pvi(length, height)))
    return Document(ground=Ground.from_sections(sections), profile=profile, **fields)


def plane(fall, height=0.0, half=100.0, **fields):
    """On a plane that falls 1 in `fall` to the right."""
    return prism([-half, half], [half / fall, -half / fall], height, **fields)


def random_case(seed):
    random = np.random.default_rng(seed)
    x = np.sort(random.uniform(-100, 100, 150))
    z = random.uniform(-0.3, 0.3) * x + random.normal(0, 0.4, x.size)
    section = Section(
        cut_slope=random.uniform(0.5, 2),
        fill_slope=random.uniform(1, 2.5),
        crossfall=random.uniform(-0.02, 0.05),
        pavement=random.uniform(0, 0.6),
        ditch=(random.uniform(0, 3), random.uniform(0, 1.2)) if seed % 2 else None,
    )
    return x, z, section, random.normal(0, 2)
