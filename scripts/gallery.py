"""Runs the examples of doc/gallery.md, and saves the pictures of their reports beside it.

usage: gallery.py PROGRAM
"""
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests/program"))


def main() -> None:
    from browser import start_browser

    gallery = (ROOT / "doc/gallery.md").read_text()
    with start_browser() as browser, tempfile.TemporaryDirectory() as folder:
        for example, name in re.findall(r"!\[([\w/-]+)\]\((pictures/.*?)\)", gallery):
            subprocess.run([sys.argv[1], str(ROOT / f"prm/{example}.prm"), "--quiet",
                            f"--output={folder}"], check=True)
            browser.get(Path(folder, "report.html").as_uri())
            if (rescale := browser.find_element("id", "rescale")).is_displayed():
                rescale.click()
            path = str(ROOT / "doc" / name)
            browser.find_element("id", "stage").screenshot(path)
            picture = Image.open(path).convert("RGB")
            picture.thumbnail((480, 480))
            picture.quantize(256, Image.MAXCOVERAGE).save(path, optimize=True)


if __name__ == "__main__":
    main()
