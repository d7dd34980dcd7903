"""Fonts for names in any script. Matplotlib's own has no Chinese, and draws a box for each letter that it lacks."""

import functools
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def fonts_for(text: str) -> list[str] | None:
    """The families, in order, that together have all its letters. None if no installed ones do."""
    families = ["DejaVu Sans"]
    if text.isascii():
        return families
    missing = set(map(ord, text)) - _letters_in(str(font_manager.findfont(families[0])))
    for path in _installed() if missing else ():
        if missing & (letters := _letters_in(path)):
            font_manager.fontManager.addfont(path)  # Its list of fonts may be older than this one.
            families.append(FT2Font(path).family_name)
            if not (missing := missing - letters):
                break
    return None if missing else families


@functools.cache
def _installed() -> list[str]:
    """Regular sans-serif faces first."""
    names = {path: path.lower() for path in font_manager.findSystemFonts()}
    usable = [path for path, name in names.items() if "lastresort" not in name and "emoji" not in name]
    return sorted(usable, key=lambda path: ("bold" in names[path], "serif" in names[path], path))


@functools.lru_cache(maxsize=16)
def _letters_in(path: str) -> frozenset[int]:
    with suppress(OSError, RuntimeError):
        return frozenset(FT2Font(path).get_charmap())
    return frozenset()
