"""Opening 100 MB of synthetic IFC that is mostly other geometry: python -m tests.benchmarks.ifc

Each figure is the best of three fresh processes, from their start to the last row of `roadeditor table`.
The target is 10 s and 1 GB.
With --peer, IfcOpenShell opens the same files once, and lists their vertical segments.
"""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from roadeditor.formats import write
from roadeditor.model import Document, Parabola, Profile, Pvi
from roadeditor.model.plan import Element, Plan

SIZE = 100_000_000
PEAK = """
import time
peak = next(int(line.split()[1]) for line in open("/proc/self/status") if "VmHWM" in line) / 1e3
print(json.dumps([time.process_time(), peak]))
"""
OURS = """
import contextlib, json, sys
from roadeditor.cli import main
sys.argv[1:] = ["table", *sys.argv[1:], "--at", "100"]
with contextlib.suppress(SystemExit):
    main()
"""
PEER = """
import json, sys, ifcopenshell
print(len(ifcopenshell.open(sys.argv[1]).by_type("IfcAlignmentVerticalSegment")))
"""
ID = "'0000000000000000000000',$"


def solids(n, random):
    """Many small entities: a faceted solid of twenty faces, its product, and its properties."""
    lines, faces = [], []
    for corners in random.uniform(0, 9000, (20, 3, 3)).round(4):
        lines += [f"#{n + i}=IFCCARTESIANPOINT(({x},{y},{z}));" for i, (x, y, z) in enumerate(corners)]
        lines += [
            f"#{n + 3}=IFCPOLYLOOP((#{n},#{n + 1},#{n + 2}));#{n + 4}=IFCFACEOUTERBOUND(#{n + 3},.T.);",
            f"#{n + 5}=IFCFACE((#{n + 4}));",
        ]
        faces.append(f"#{n + 5}")
        n += 6
    lines += [f"#{n}=IFCCLOSEDSHELL(({','.join(faces)}));", f"#{n + 1}=IFCFACETEDBREP(#{n});"]
    return "\n".join([*lines, product(n + 2, "Kerb")])


def product(n, name):
    """An object whose shape is the entity before `n`, with a property that has the name of a referent's."""
    return (
        f"#{n}=IFCSHAPEREPRESENTATION($,'Body','Brep',(#{n - 1}));\n"
        f"#{n + 1}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{n}));\n"
        f"#{n + 2}=IFCBUILDINGELEMENTPROXY({ID},'{name}',$,$,$,#{n + 1},$,$);\n"
        f"#{n + 3}=IFCPROPERTYSINGLEVALUE('Station',$,IFCLENGTHMEASURE({n}.),$);\n"
        f"#{n + 4}=IFCPROPERTYSET({ID},'Corridor',$,(#{n + 3}));\n"
        f"#{n + 5}=IFCRELDEFINESBYPROPERTIES({ID},$,$,(#{n + 2}),#{n + 4});\n"
    )


def described(n, random):
    """The same with hardly any shape, so that the file is all objects, properties and relations."""
    return f"#{n}=IFCCARTESIANPOINT((0.,0.,{random.random():.4f}));\n{product(n + 1, 'Post')}"


def terrain(n, random):
    """A few huge entities: one TIN of 2 million faces under the road."""
    side = 1000
    east, north = 25.1 * np.indices((side, side)).reshape(2, -1) - [[10], [12_000]]
    heights = 100 + 20 * np.sin(east / 900) + random.random(side**2)
    points = ",".join(map("(%.3f,%.3f,%.3f)".__mod__, zip(east, north, heights, strict=True)))
    ids = 1 + np.arange(side**2).reshape(side, side)
    a, b, c, d = (part.ravel().tolist() for part in (ids[:-1, :-1], ids[:-1, 1:], ids[1:, 1:], ids[1:, :-1]))
    faces = ",".join(map("(%d,%d,%d),(%d,%d,%d)".__mod__, zip(a, b, c, a, c, d, strict=True)))
    return (
        f"#{n}=IFCCARTESIANPOINTLIST3D(({points}),$);\n"
        f"#{n + 1}=IFCTRIANGULATEDIRREGULARNETWORK(#{n},$,.F.,({faces}),$,({','.join('0' * 2 * len(a))}));\n"
        + product(n + 2, "Hill")
    )


def write_file(path, first, filler):
    """A road of 25 km and 101 PVIs, which comes last in the file."""
    pvis = tuple(Pvi(250.0 * i, 100.0 + 5 * (i % 2), Parabola(120)) for i in range(101))
    write(path, Document(profile=Profile(pvis), plan=Plan(0.0, (Element(0j, 25_000 + 0j, 25_000.0),))))
    head, road = path.read_text().split("DATA;\n")
    random = np.random.default_rng(1)
    with path.open("w") as file:
        size, n = file.write(f"{head}DATA;\n{first(9000, random)}"), 10_000
        while size < SIZE:
            block = filler(n, random)
            size, n = size + file.write(block), n + block.count("=")
        file.write(road)


def measure(code, arguments, runs):
    """Seconds, processor seconds, peak megabytes, and the last row that was printed."""
    results = []
    for _ in range(runs):
        start = time.perf_counter()
        command = [sys.executable, "-c", code + PEAK, *map(str, arguments)]
        *_, row, used = subprocess.check_output(command, text=True).splitlines()
        results.append((time.perf_counter() - start, *json.loads(used), row))
    return min(results)


def main():
    cases = (
        ("faceted solids", solids, solids, []),
        ("objects and properties", described, described, []),
        ("a TIN, sampled", terrain, solids, ["--surface", "Hill"]),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "large.ifc")
        for name, first, filler, options in cases:
            write_file(path, first, filler)
            seconds, busy, peak, row = measure(OURS, [path, *options], 3)
            assert float(row.split(",")[2]) == 102 and bool(row.split(",")[1]) == bool(options), row
            print(f"{name}: {seconds:.1f} s ({busy:.1f} s of processor), {peak:.0f} MB", flush=True)
            if "--peer" in sys.argv:
                seconds, _, peak, _ = measure(PEER, [path], 1)
                print(f"    IfcOpenShell, only opening it: {seconds:.1f} s, {peak:.0f} MB", flush=True)


if __name__ == "__main__":
    main()
