"""Small synthetic IFC files, spelled out by hand so that they owe nothing to our writer."""

from roadeditor.formats import ReadOptions, read

METRES = "#2=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);"
RADIANS = "#3=IFCSIUNIT(*,.PLANEANGLEUNIT.,$,.RADIAN.);"
# x, y, direction, start radius, end radius, length, type
EAST = [(0.0, 0.0, 0.0, 0.0, 0.0, 1000.0, "LINE")]
# distance, length, height, start grade, end grade, radius, type
CREST = [
    (0.0, 400.0, 100.0, 0.02, 0.02, "$", "CONSTANTGRADIENT"),
    (400.0, 200.0, 108.0, 0.02, -0.02, -5000.0, "PARABOLICARC"),
    (600.0, 400.0, 108.0, -0.02, -0.02, "$", "CONSTANTGRADIENT"),
]


def step(*lines, schema="IFC4X3_ADD2", length=METRES, angle=RADIANS):
    project = "#1=IFCPROJECT('id',$,'Synthetic',$,$,$,$,(#5),#4);\n#4=IFCUNITASSIGNMENT((#2,#3));"
    context = "#5=IFCGEOMETRICREPRESENTATIONCONTEXT($,'Model',3,1.E-5,$,$);"
    body = "\n".join((project, context, length, angle, *lines))
    header = f"HEADER;\nFILE_SCHEMA(('{schema}'));\nENDSEC;"
    return f"ISO-10303-21;\n{header}\nDATA;\n{body}\nENDSEC;\nEND-ISO-10303-21;\n"


def converted(number, kind, name, factor, base):
    return (
        f"#{number}=IFCCONVERSIONBASEDUNIT($,.{kind}.,'{name}',#{number}1);\n"
        f"#{number}1=IFCMEASUREWITHUNIT(IFCREAL({factor}),#{number}2);\n"
        f"#{number}2=IFCSIUNIT(*,.{kind}.,$,.{base}.);"
    )


def nests(number, parent, parts, kind="IFCRELNESTS"):
    return f"#{number}={kind}('id',$,$,$,#{parent},({','.join(f'#{part}' for part in parts)}));"


def _layout(number, head, rows):
    numbers = [number + 10 + 3 * i for i in range(len(rows))]
    lines = [f"#{number}={head};", nests(number + 1, number, numbers)]
    for n, row in zip(numbers, rows, strict=True):
        lines += [f"#{n}=IFCALIGNMENTSEGMENT('id',$,$,$,$,$,$,#{n + 1});", f"#{n + 1}={row(n + 2)};"]
    return "\n".join(lines)


def horizontal(number, segments, name="", more=""):
    def row(x, y, *rest):
        values = ",".join(map(str, rest[:-1]))
        return lambda n: (
            f"IFCALIGNMENTHORIZONTALSEGMENT($,$,#{n},{values},$,.{rest[-1]}.);\n#{n}=IFCCARTESIANPOINT(({x},{y}))"
        )

    return _layout(
        number, f"IFCALIGNMENTHORIZONTAL('id',$,'{name}',$,$,$,${more})", [row(*s) for s in segments]
    )


def vertical(number, segments, name="Design"):
    def row(*values):
        return lambda _: f"IFCALIGNMENTVERTICALSEGMENT($,$,{','.join(map(str, values[:-1]))},.{values[-1]}.)"

    return _layout(number, f"IFCALIGNMENTVERTICAL('id',$,'{name}',$,$,$,$)", [row(*s) for s in segments])


def road(*more, plan=EAST, profile=CREST, name="Road", placement="$", start="", **options):
    """One alignment, #10, with its horizontal at #1000 and its vertical at #2000."""
    alignment = f"#10=IFCALIGNMENT('id',$,'{name}',$,$,{placement},$,$);"
    layouts = [horizontal(1000, plan, more=start and f",{start}")] + (
        [vertical(2000, profile)] if profile else []
    )
    return step(alignment, nests(11, 10, (1000, 2000)[: len(layouts)]), *layouts, *more, **options)


def properties(number, owner, name="Pset_Stationing", **values):
    spelled = {True: "IFCBOOLEAN(.T.)", False: "IFCBOOLEAN(.F.)"}
    singles = [
        f"#{number + 2 + i}=IFCPROPERTYSINGLEVALUE('{key}',$,"
        f"{spelled[value] if isinstance(value, bool) else f'IFCLENGTHMEASURE({value})'},$);"
        for i, (key, value) in enumerate(values.items())
    ]
    listed = ",".join(f"#{number + 2 + i}" for i in range(len(values)))
    link = [f"#{number + 1}=IFCRELDEFINESBYPROPERTIES('id',$,$,$,(#{owner}),#{number});"] * bool(owner)
    return "\n".join([f"#{number}=IFCPROPERTYSET('id',$,'{name}',$,({listed}));", *link, *singles])


def referent(number, distance, kind="STATION", parent=10, **values):
    lines = [
        f"#{number}=IFCREFERENT('id',$,$,$,$,{'$' if distance is None else f'#{number + 1}'},$,.{kind}.);"
    ]
    if distance is not None:
        lines += [
            f"#{number + 1}=IFCLINEARPLACEMENT($,#{number + 2},$);",
            f"#{number + 2}=IFCAXIS2PLACEMENTLINEAR(#{number + 3},$,$);",
            f"#{number + 3}=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE({distance}),$,$,$,$);",
        ]
    lines += [nests(number + 4, parent, [number])] * bool(parent)
    return "\n".join([*lines, properties(number + 5, number, **values)])


def placed(number, x, y, z, east="(1.,0.,0.)", within="$", up="(0.,0.,1.)"):
    return (
        f"#{number}=IFCLOCALPLACEMENT({within},#{number + 1});\n"
        f"#{number + 1}=IFCAXIS2PLACEMENT3D(#{number + 2},#{number + 3},#{number + 4});\n"
        f"#{number + 2}=IFCCARTESIANPOINT(({x},{y},{z}));\n"
        f"#{number + 3}=IFCDIRECTION({up});\n#{number + 4}=IFCDIRECTION({east});"
    )


def tin(number=7000, name="Hill", kind="$", flags="(0,1,6,7)", placement="$", lookup="$", height=90):
    """The plane z = height + x / 100 + y / 10, as two squares that meet at x = 500."""
    points = ",".join(f"({x}.,{y}.,{height + x / 100 + y / 10})" for x in (0, 500, 1000) for y in (-150, 150))
    return (
        f"#{number}=IFCGEOGRAPHICELEMENT('id',$,'{name}',$,$,{placement},#{number + 1},$,{kind});\n"
        f"#{number + 1}=IFCPRODUCTDEFINITIONSHAPE($,$,(#{number + 2}));\n"
        f"#{number + 2}=IFCSHAPEREPRESENTATION(#5,'Body','Tessellation',(#{number + 3}));\n"
        f"#{number + 3}=IFCTRIANGULATEDIRREGULARNETWORK(#{number + 4},$,.F.,"
        f"((1,3,4),(1,4,2),(3,5,6),(3,6,4)),{lookup},{flags});\n"
        f"#{number + 4}=IFCCARTESIANPOINTLIST3D(({points}),$);"
    )


def doubts(result):
    """The warnings, less the one that any format gives when a design runs beyond its plan."""
    return [warning for warning in result.warnings if not warning.startswith("The design runs from")]


def opened(folder, *texts, **options):
    paths = [folder / f"synthetic{i}.ifc" for i in range(len(texts))]
    for path, text in zip(paths, texts, strict=True):
        path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read(paths, ReadOptions(**options))
