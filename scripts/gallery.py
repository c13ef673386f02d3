"""Runs the examples of doc/gallery.md, and saves the pictures of their reports beside it.

usage: gallery.py PROGRAM [NAME...]

With names, such as donut or models/, only the examples that begin with them are run.
"""
import base64
import io
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
sys.path.append(str(ROOT / "tests/program"))


def save_small(data_url: str, path: Path) -> None:
    drawn = Image.open(io.BytesIO(base64.b64decode(data_url.split(",")[1]))).convert("RGBA")
    picture = Image.alpha_composite(Image.new("RGBA", drawn.size, "white"), drawn).convert("RGB")
    picture.thumbnail((360, 360), Image.LANCZOS)
    picture.quantize(96, Image.MAXCOVERAGE, dither=Image.NONE).save(path, optimize=True)


def main() -> None:
    from browser import start_browser

    program, *wanted = sys.argv[1:]
    gallery = (ROOT / "doc/gallery.md").read_text()
    with start_browser() as browser, tempfile.TemporaryDirectory() as folder:
        browser.set_window_size(620, 900)
        for example, name in re.findall(r"!\[([\w/-]+)\]\((pictures/.*?)\)", gallery):
            if example.startswith(tuple(wanted or [""])):
                subprocess.run([program, str(ROOT / f"prm/{example}.prm"), "--quiet",
                                f"--output={folder}"], check=True)
                browser.get(Path(folder, "report.html").as_uri())
                save_small(browser.execute_script(
                    "return document.querySelector('#stage canvas').toDataURL()"),
                    ROOT / "doc" / name)


if __name__ == "__main__":
    main()
