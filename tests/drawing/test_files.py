import os
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from lxml import etree
from PySide6.QtGui import QImage

from roadeditor.drawing import SheetOptions, export_drawing, export_report
from roadeditor.drawing.dxf import lay_out_strip
from roadeditor.model import Document, Ground, InputError, Profile, Pvi, Units
from roadeditor.model.errors import Cancelled
from tests.drawing.roads import ROADS, constrained, fhwa, hills, too_steep, words

pytestmark = pytest.mark.usefixtures("qapp")
SVG = "{http://www.w3.org/2000/svg}"
RAMP = Document(profile=Profile((Pvi(0, 50), Pvi(150, 53))))


def test_a_pdf_is_vector_with_a_page_of_true_size_for_each_sheet(tmp_path):
    with ThreadPoolExecutor(1) as worker:
        (path,) = worker.submit(
            export_drawing, tmp_path / "a.PDF", hills(), SheetOptions("ansi-b", 2000)
        ).result()
    content = path.read_bytes()
    sizes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", content)
    assert [tuple(map(float, size)) for size in sizes] == [(17 * 72, 11 * 72)] * 3
    assert b"/Subtype /Image" not in content
    assert b"/FontFile2" in content


def test_an_svg_is_true_to_scale(tmp_path):
    (path,) = export_drawing(tmp_path / "a.svg", RAMP, SheetOptions("A4", 1000, 100))
    root = etree.parse(path).getroot()
    assert (root.get("width"), root.get("viewBox")) == ("297mm", "0 0 2970 2100")
    spans = []
    for polyline in root.iter(f"{SVG}polyline"):
        points = np.array([pair.split(",") for pair in polyline.get("points").split()], dtype=float)
        spans.append(tuple((points[-1] - points[0]).round(1)))
    assert (1500, -300) in spans


def test_a_png_knows_its_printed_size(tmp_path):
    (path,) = export_drawing(tmp_path / "a.png", RAMP, SheetOptions("ANSI A", dpi=100))
    image = QImage(str(path))
    assert (image.width(), image.height(), image.dotsPerMeterX()) == (1100, 850, 3937)


def test_further_sheets_go_beside_the_named_file_and_names_stay_text(tmp_path):
    paths = export_drawing(tmp_path / "a.svg", constrained(), SheetOptions("A4"))
    assert [path.name for path in paths] == ["a.svg", "a-sheet-2.svg"]
    assert set(tmp_path.iterdir()) == set(paths)
    texts = [text.text for text in etree.parse(paths[1]).iter(f"{SVG}text")]
    assert any("=1+1 <b>&amp;</b>" in text for text in texts)
    assert "DOES NOT COMPLY" in texts


@pytest.mark.parametrize("name", ["a.pdf", "a.svg", "a.dxf"])
def test_cancelling_leaves_the_old_file_alone(tmp_path, name):
    (tmp_path / name).write_text("old")
    shares = [0.0]
    with pytest.raises(Cancelled):
        export_drawing(
            tmp_path / name,
            hills(),
            progress=lambda share, _: shares.append(share),
            cancel=lambda: shares[-1] > 0.6,
        )
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_what_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(InputError, match="End it with"):
        export_drawing(tmp_path / "a.jpg", RAMP)
    with pytest.raises(InputError, match="is a PDF"):
        export_report(tmp_path / "a.txt", RAMP)
    with pytest.raises(InputError, match="neither ground nor a design"):
        export_drawing(tmp_path / "a.pdf", Document())
    with pytest.raises(InputError, match="no design"):
        export_report(tmp_path / "a.pdf", ROADS["ground alone"]())
    with pytest.raises(InputError, match="too large"):
        export_drawing(tmp_path / "a.png", RAMP, SheetOptions("ANSI E", dpi=600))
    with pytest.raises(InputError, match="missing"):
        export_drawing(tmp_path / "missing" / "a.pdf", RAMP)
    assert not list(tmp_path.iterdir())


def test_no_screen_or_system_font_is_needed_and_only_painting_loads_qt(tmp_path):
    (tmp_path / "fonts.conf").write_text(f"<fontconfig><cachedir>{tmp_path}</cachedir></fontconfig>")
    script = (
        "import sys; from roadeditor.drawing import *; from roadeditor.design import example\n"
        "export_drawing('a.dxf', example()); export_setting_out('a.xlsx', example())\n"
        "assert not any(name.startswith('PySide6') for name in sys.modules)\n"
        "export_report('a.pdf', example())"
    )
    screenless = {key: value for key, value in os.environ.items() if "DISPLAY" not in key}
    environment = screenless | {"QT_QPA_PLATFORM": "xcb", "FONTCONFIG_FILE": str(tmp_path / "fonts.conf")}
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")
    assert re.search(rb"Lato-(Bold|0-700)", (tmp_path / "a.pdf").read_bytes())


def read_dxf(tmp_path, document, **options):
    (path,) = export_drawing(tmp_path / "a.dxf", document, SheetOptions(**options))
    drawing = ezdxf.readfile(path)
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert all(entity.dxf.layer in drawing.layers for entity in drawing.modelspace())
    return drawing, [text.plain_text() for text in drawing.modelspace().query("TEXT")]


@pytest.mark.parametrize("road", ["equations", "gaps", "no ground", "ground alone", "steep", "huge numbers"])
def test_a_dxf_passes_the_audit_and_states_its_exaggeration(tmp_path, road):
    assert "In metres: X = internal station, Y = elevation x 10" in read_dxf(tmp_path, ROADS[road]())[1]


@pytest.mark.parametrize("units", Units)
def test_a_dxf_is_metric_only_in_metres(tmp_path, units):
    drawing = read_dxf(tmp_path, replace(too_steep(), units=units))[0]
    assert drawing.header["$MEASUREMENT"] == (units is Units.METRE)


def test_a_dxf_holds_the_published_road_in_real_coordinates(tmp_path):
    drawing, texts = read_dxf(tmp_path, too_steep(), horizontal_scale=2400, vertical_scale=120)
    (road,) = drawing.modelspace().query("LWPOLYLINE[layer=='PROFILE-ROAD']")
    x, y = np.array(road.get_points("xy")).T
    assert np.interp([1200, 1360, 2000, 2800], x, y) / 20 == pytest.approx(
        [121, 123.58, 129.5, 127], abs=0.002
    )
    assert drawing.units == ezdxf.units.FT
    assert "DOES NOT COMPLY: 2 violations" in texts


def test_a_name_never_becomes_a_dxf_code(tmp_path):
    name = r"50%%d %%u \U+0041 \P ^J 道路^"
    drawing, texts = read_dxf(tmp_path, replace(fhwa(), name=name), horizontal_scale=4800)
    assert name in "".join(texts)
    assert not any(re.search(r"%%|\\.", text.dxf.text) for text in drawing.modelspace().query("TEXT"))


def test_a_no_data_spike_lowers_a_dxfs_exaggeration_and_ground_that_is_all_gaps_is_refused(tmp_path):
    spiked = Document(ground=Ground([0, 500, 1000], [0, -9999, 0]))
    assert any(
        text.endswith("Y = elevation x 1") for text in words([lay_out_strip(spiked, SheetOptions())[0]])
    )
    with pytest.raises(InputError, match="all gaps"):
        export_drawing(tmp_path / "a.pdf", Document(ground=Ground([0, 100], [0, 1], gaps=(0,))))
