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
        pikiet* odleglosc metrering mesafe sektion langdmatning jarak пикет* пк км расстояние χθ
        paalu* milepost 桩号 樁號 里程 距离 距離 起点距 測点 측점 거리 公里""",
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
    "radius": "radius r rv hk hw rcrest rsag radio raio rayon raggio halbmesser ausrundung* радиус 半径",
    "k": "k kc ks kcrest ksag kvalue",
    "kv": "kv",
    "bend": """crest* sag sags kcrest ksag rcrest rsag summit* valley convex* concav* kuppe* wanne* saillant*
        rentrant* cresta cima columpio dosso dossi sacca sacche wypukl* wklesl* выпукл* вогнут*
        凸 凹 볼록 오목""",
    "height": "height h y",
    "other": """grade slope gradient depth cut fill diff*
        delta change error id index nr partial parcial parziale interval width pendiente pente
        speed volume area cover superelev* crossfall water sight stopping passing headlight required
        minimum min 坡长 水位 平曲线 単距離 区間距離
        bvc evc pvc pvt vpc vpt 填 挖""",
    "coordinate": """north* east* lat latitud* lon lng long longitude norte nord este ost oost noord
        rechtswert hochwert coord* koord* utm* координат* 坐标 座標 좌표""",
    "offset": """offset* off offs ofs lateral transvers* desplaz* deport decalage afastamento desloc*
        scostamento achsabstand querabstand seitenabstand versatz odsuni* domiar sidoavstand sivumit*
        смещен* отступ* 偏距 偏移 横距 离中 距中 離れ オフセット 이격 옵셋""",
    "horizontal": "horizontal* horiz",
    "vertical": "vertical* vert",
    "axis": "cl centreline centerline centre center axis axe eje eixo asse achse оси",
    "plus": "plus mais mas fracao complemento плюс* 加桩 加樁 プラス 플러스",
    "layer": """layer* surface* line string series profile capa* camada* superfic* linea linha ligne
        couche calque strato schicht ebene horizont linie laag lager warstwa слои поверхност* линия
        图层 圖層 地层 レイヤ 레이어""",
    "route": "alignment* route street trasse tracado trazado трасса 路线 路線 노선",
    "remark": """remark* note* comment* observ* obs bemerk* anmerk* opmerk* uwagi примечан* 备注 備考 비고""",
    "part": "half semi tangent* tangens* тангенс 切线 切線 接線",
    "stake": "estaca* 測点 측점",
    "picket": "пк пикет*",
    "hundreds": "hm hectomet* hektomet*",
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
# D is the right in French, Spanish and Portuguese. Dutch, German and English share L and R.
_SIDE_WORDS = {
    -1.0: "l lt lhs left li links g gauche i izq izquierda e esq esquerda sx sinistra л лево слева 左 좌",
    1.0: "r rt rhs right re rechts d droite der derecha dir direita dx destra п право справа 右 우",
    0.0: "c cl c/l ℄ centre center centreline centerline axis axe achse as eje eixo asse ось 中 中桩 中心",
}
SIDES = {word: sign for sign, words in _SIDE_WORDS.items() for word in words.split()}
Unit = tuple[Units, float]


@dataclass(frozen=True)
class Heading:
    text: str = ""
    kinds: frozenset[str] = frozenset()
    unit: Unit | None = None

    def says(self, *kinds: str) -> bool:
        return not self.kinds.isdisjoint(kinds)

    @property
    def in_kilometres(self) -> bool:
        return self.unit == (Units.METRE, 1000.0)


@cache
def _pattern(kind: str) -> re.Pattern[str]:
    words = _unaccented(_WORDS[kind]).split()
    forms = (w if w[0] >= "\u1100" else rf"\b{w[:-1]}" if w[-1] == "*" else rf"\b{w}\b" for w in words)
    return re.compile("|".join(forms))


def _unaccented(text: str) -> str:
    text = unicodedata.normalize("NFKD", text.replace("ø", "o").replace("ł", "l"))
    return unicodedata.normalize("NFC", "".join(c for c in text if not unicodedata.combining(c)))


def _plain(text: str) -> str:
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", text[:200])
    text = _unaccented(text.casefold())
    # Initials such as R.L. are one word, and a unit written against Chinese is a word of its own.
    text = re.sub(r"\b(\w)\.(?=\w\b)", r"\1", text)
    text = re.sub(r"(?<=[\u1100-\uffff])(?=[a-z])|(?<=[a-z])(?=[\u1100-\uffff])", " ", text)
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
        kinds -= {"station", "stake"}
    if text.strip() == "+" or re.fullmatch(r"\+ ?\(?(m|ft|м)\)?", text.strip()):
        kinds.add("plus")
    if "plus" in kinds and kinds & {"station", "elevation"} and not re.search("プラス|플러스", text):
        # "Km plus m" heads whole stations.
        kinds.discard("plus")
    if "axis" in kinds and re.search(
        r"\b(dist|abstand|расстояние)\w* (from|to|al|a|ao|da\w*|zur|von|от)\b", words
    ):
        kinds.add("offset")
    if "elevation" in kinds:
        kinds.discard("coordinate")
    if kinds & {"offset", "coordinate"} or ("horizontal" in kinds and "station" not in kinds):
        kinds.add("other")
    # A curve's offset from its tangent is a height.
    if kinds & {"vertical", "part", "curve", "elevation"}:
        kinds.discard("offset")
    # Two columns of curves may be headed only "Crest" and "Sag". Beside a level, the word is a place.
    if kinds & {"station", "elevation"}:
        kinds.discard("bend")
    kinds -= {"vertical", "horizontal", "axis"}
    if kinds & {"curve", "bend"} and "length" in kinds:
        kinds.add("curve length")
    return Heading(text, frozenset(kinds), find_unit(text))


def count_known(text: str) -> int:
    """How many headings in some text make sense, which tells the right code page from the wrong ones."""
    cells = re.split(r"[\n,;\t ]+", text)[:200]
    return sum(heading(cell).says("station", "elevation", "ground") for cell in cells if not cell.isascii())
