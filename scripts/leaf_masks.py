"""Draws the masks of prm/outlines/growing-leaf.prm: an invented leaf that grows five lobes."""
from pathlib import Path

import numpy as np
from PIL import Image

FOLDER = Path(__file__).resolve().parent.parent / "prm/outlines"

rows, columns = np.mgrid[:320, :280] + 0.5
for day in (0, 2, 4, 7):
    x, y = (columns - 140) / (40 + 8 * day), (175 - rows) / (48 + 8.5 * day)
    angle = np.arctan2(x, y)
    rim = 1 + 0.035 * day * np.cos(5 * angle) + 0.01 * day * np.cos(angle)
    Image.fromarray(np.hypot(x, y) < rim).save(FOLDER / f"day{day}.png")
