"""What a column's heading says about it, in the languages that roads are surveyed in."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache

from roadeditor.model import Units

# Words are in lower case without accents. One that ends in * may run on; Asian ones match anywhere.
_WORDS = {
    "station": """station* sta stn stat chainage* chain ch chg chn dist distan* pk kp km kilomet* abscis*
        progres* prog estac* stasiun stanic* stacion* stationierung entfernung afstand avstand etaisyys
        pikiet* odleglosc metrering mesafe sektion langdmatning jarak пикет* пк расстояние χθ
        paalu* milepost 桩号 樁號 里程 距离 距離 起点距 測点 측점 거리""",
    "elevation": """elev* elv el level* lvl rl z cota* cote altitud* alt altura quota hohe* hoehe* hoogte hojd
        hoyde korkeus rzedna wysokosc vyska kota kot niveau nivel ngl ogl egl frl отметк* высота υψομετρο
        高程 标高 標高 地盤高 計画高 海拔 표고 지반고 계획고""",
    "ground": """ground existing exist eg ngl ogl egl og terrain terreno terrein teren* gelande* gelaende*
        natural tn maaiveld земл* 地面 地盤 지반""",
    "design": """design proposed finished fg frl road rasante greide projet* proyecto progetto gradiente
        niwelet* проект* 设计 計画 계획""",
    "pvi": "pvi vpi pi piv vip ip ipv 变坡点",
    "curve": "curve curva courbe vc kurve 曲线 曲線",
    "length": "length len l longitud longueur lange laenge comprimento lunghezza длина 长 長",
    "curve length": "lvc vcl lcv lv cvl curvelength",
    "radius": "radius r radio raio rayon raggio halbmesser ausrundung* радиус 半径",
    "k": "k",
    "height": "height h y",
    "other": """north* east* lat latitude lon long longitude offset grade slope gradient depth cut fill diff*
        delta change error id index nr partial parcial parziale interval width pendiente pente
        speed volume area cover superelev* crossfall water sight stopping passing headlight required
        minimum min 坡长 水位
        bvc evc pvc pvt vpc vpt 坐标 填 挖""",
    "part": "half semi tangent* tangens* тангенс 切线 切線 接線",
    "stake": "estaca*",
}
# Each unit as a system, and how many of the system's unit it is.
_UNITS = {
    r"us ?(survey )?(ft|feet|foot)|survey (ft|feet|foot)|ftus|sft": (Units.US_FOOT, 1.0),
    r"ft|feet|foot|pies|'": (Units.FOOT, 1.0),
    r"mi|miles?|milepost": (Units.FOOT, 5280.0),
    r"yd|yards?": (Units.FOOT, 3.0),
    r"km|kilomet(er|re|ro)s?|км|公里|千米": (Units.METRE, 1000.0),
    r"cm|см|厘米": (Units.METRE, 0.01),
    r"mm|мм|毫米": (Units.METRE, 0.001),
    r"m|met(er|re|ro)s?|m?asl|msnm|m?aod|mahd|м|米": (Units.METRE, 1.0),
}
Unit = tuple[Units, float]


@dataclass(frozen=True)
class Heading:
    text: str = ""
    kinds: frozenset[str] = frozenset()
    unit: Unit | None = None

    def says(self, *kinds: str) -> bool:
        return not self.kinds.isdisjoint(kinds)


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    words = _WORDS[kind].split()
    forms = (w if w[0] >= "\u1100" else rf"\b{w[:-1]}" if w[-1] == "*" else rf"\b{w}\b" for w in words)
    return re.compile("|".join(forms))


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    text = unicodedata.normalize("NFKD", text.casefold().replace("ø", "o").replace("ł", "l"))
    text = unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))
    # Initials such as R.L. are one word, and a unit written against Chinese is a word of its own.
    text = re.sub(r"\b(\w)\.(?=\w\b)", r"\1", text)
    text = re.sub(r"(?<=[\u1100-\uffff])(?=[a-z])", " ", text)
    return " ".join(re.split(r"[\W\d_]+", text)).strip()


def find_unit(text: str) -> Unit | None:
    words = text if text == "'" else _plain(text)
    found = [unit for pattern, unit in _UNITS.items() if re.search(rf"(?<!\S)({pattern})(?!\S)", words)]
    # "km+m" describes how stations are spelled, and those are metres.
    return (found[-1] if "+" in text else found[0]) if found else None


@lru_cache(maxsize=1024)
def heading(text: str) -> Heading:
    words = _plain(text)
    kinds = {kind for kind in _WORDS if _pattern(kind).search(words)}
    if "elevation" in kinds and re.search("測点|측점", words):
        kinds.discard("station")
    if "curve" in kinds and "length" in kinds:
        kinds.add("curve length")
    return Heading(text, frozenset(kinds), find_unit(text))


def count_known(text: str) -> int:
    """How many headings in some text make sense, which tells the right code page from the wrong ones."""
    cells = re.split(r"[\n,;\t ]+", text)[:200]
    return sum(heading(cell).says("station", "elevation", "ground") for cell in cells if not cell.isascii())
