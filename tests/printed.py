"""What would spoil a figure in print."""

from itertools import combinations
from unittest.mock import patch

from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text


def drawn_texts(figure):
    """The texts that really appear, with their boxes in pixels."""
    found = {}

    def watch(text, renderer):
        if text.get_visible() and text.get_text().strip() and text.get_color() != "none":
            found[text] = text.get_window_extent(renderer)

    with patch.object(Text, "draw", watch):
        figure.draw(RendererAgg(*map(int, figure.bbox.size), figure.dpi))
    return found


def flaws(figure):
    """Letters under 6 points, and texts that leave the page or overlap. The stamp has a strip."""
    texts = {t: box for t, box in drawn_texts(figure).items() if t.get_text() != "SIMULATED DATA"}
    page = figure.bbox.padded(1)
    found = [f"small: {text.get_text()}" for text in texts if text.get_fontsize() < 6]
    for text, box in texts.items():
        if not (page.contains(*box.min) and page.contains(*box.max)):
            found += [f"clipped: {text.get_text()}"]
    for first, second in combinations(texts, 2):
        if texts[first].padded(-1).overlaps(texts[second].padded(-1)):
            found += [f"overlapping: {first.get_text()} and {second.get_text()}"]
    return found
