"""Two made-up settings, to show that a declaration is all that one needs."""

from contextlib import contextmanager
from dataclasses import dataclass

from roadeditor.model.fields import REQUIRED, Unit, declared
from roadeditor.model.settings import Repeating, Setting, Stretch, register, unregister


@dataclass(frozen=True)
class Cap(Stretch):
    level: float = declared("Level", Unit.LENGTH, "The highest level", -100, 1000, default=REQUIRED)


@contextmanager
def own_settings():
    kink = register(Setting("kink", "Largest kink", Unit.PERCENT, "The largest grade change", 0, 10))
    cap = register(Repeating("cap", "Cap", Cap, "The road stays under a level"))
    try:
        yield kink, cap
    finally:
        unregister(kink)
        unregister(cap)
