"""Meshes from masks and label images, and motions through outlines."""
import math
import struct
import unittest
import zlib

import numpy as np
from PIL import Image

from harness import ROOT, ProgramTest


class Images(ProgramTest):
    def save(self, name, labels):
        pages = [
            Image.fromarray(page[::-1].astype("u1"))
            for page in labels.reshape(-1, *labels.shape[-2:])
        ]
        pages[0].save(
            self.folder / name,
            **(
                {"save_all": True, "append_images": pages[1:], "compression": "tiff_lzw"}
                if pages[1:]
                else {}
            ),
        )
        return name

    def measures(self, image, formulas, *settings, **options):
        summary = self.solve(
            "Mesh/Type=image",
            f"Mesh/image/Path={image}",
            "Time/End=0",
            "Output/Frames=0",
            *settings,
            "Output/Quantities=" + "; ".join(f"q{k} = {one}" for k, one in enumerate(formulas)),
            **options,
        )
        self.assertEqual(summary["stderr"], "")
        return list(summary["quantities"].values())

    def refused(self, image, *settings):
        return self.refusal("Mesh/Type=image", f"Mesh/image/Path={image}", *settings, capped=True)

    def test_a_cell_with_a_nucleus_has_smooth_outlines(self):
        y, x = np.mgrid[:100, :120] + 0.5
        labels = (np.hypot(x - 60.3, y - 48.1) < 40) * 1 + (np.hypot(x - 70, y - 60) < 12)
        found = self.measures(
            self.save("cell.png", labels),
            [
                "integral(1, nucleus)",
                "integral(1, cytoplasm)",
                "mean(y, nucleus)",
                "integral(1, outer)",
                "integral(1, nucleus|cytoplasm)",
            ],
            "Mesh/image/Pixel size=1e-6",
            "Mesh/image/Names=nucleus: 2; cytoplasm: 1",
            processes=2,
        )
        np.testing.assert_allclose(
            found[:2], [1e-12 * np.sum(labels == 2), 1e-12 * np.sum(labels == 1)], 1e-8
        )
        np.testing.assert_allclose(found[2:], [60e-6, 80e-6 * math.pi, 24e-6 * math.pi], 5e-3)

    def test_many_labels_that_fill_the_picture(self):
        y, x = np.mgrid[:90, :130] + 0.5
        seeds = np.random.default_rng(3).random((25, 2)) * [130, 90]
        labels = np.argmin([np.hypot(x - a, y - b) for a, b in seeds], 0)
        found = self.measures(
            self.save("tissue.tif", labels),
            [
                "integral(1, xmin)",
                "integral(y, ymax)",
                *(f"integral(1, {k})" for k in range(7, 25)),
            ],
            "Mesh/image/Background=none",
            "Mesh/image/Pixel size=1, 2",
        )
        np.testing.assert_allclose(
            found, [180, 130 * 180, *(2 * np.sum(labels == k) for k in range(7, 25))], 1e-6
        )

    def test_noise_is_meshed_too(self):
        pixels = np.random.default_rng(4).random((30, 30)) < 0.6
        self.assertAlmostEqual(
            self.measures(self.save("noise.png", pixels), ["integral(1)"])[0] / pixels.sum(),
            1,
            delta=0.03,
        )

    def test_a_stack_with_an_inclusion_and_thick_slices(self):
        z, y, x = (np.mgrid[:24, :48, :48] + 0.5) * np.reshape([2, 1, 1], (3, 1, 1, 1))
        radius = np.sqrt((x - 24) ** 2 + (y - 23) ** 2 + (z - 25) ** 2)
        found = self.measures(
            self.save("ball.tif", (radius < 20) * 1 + (radius < 10) * 8),
            ["integral(1)", "integral(1, 9)", "integral(1, outer)", "mean(z)"],
            "Dimension=3",
            "Mesh/image/Pixel size=1, 1, 2",
        )
        np.testing.assert_allclose(
            found,
            [2 * np.sum(radius < 20), 2 * np.sum(radius < 10), 4 * math.pi * 20**2, 25],
            0.03,
        )
        self.assertIn("set Dimension = 3", self.refused("ball.tif"))

    def test_images_that_are_no_masks(self):
        y, x = np.mgrid[:60, :60] + 0.5
        self.save("grey.png", 255 * np.exp(-((x - 30) ** 2 + (y - 30) ** 2) / 400))
        self.assertIn("give a Threshold", self.refused("grey.png"))
        self.assertAlmostEqual(
            self.measures("grey.png", ["integral(1)"], "Mesh/image/Threshold=255/_e")[0]
            / (400 * math.pi),
            1,
            delta=0.02,
        )
        self.assertIn("nothing but the background", self.refused(self.save("empty.png", 0 * x)))
        self.assertIn("neither PNG nor TIFF", self.refused(self.save("a.jpg", x)))
        for name in ("a.png", "a.tif"):
            whole = (self.folder / self.save(name, x * y % 7)).read_bytes()
            self.assertRegex(
                self.refused(self.write(name, whole[: len(whole) // 2])),
                "^[^\n]*cut short[^\n]*\n$",
            )

        def chunk(kind, data):
            return (
                struct.pack(">I", len(data))
                + kind
                + data
                + struct.pack(">I", zlib.crc32(kind + data))
            )

        for side, cause in [(900000, "900000 x 900000 x 1 pixels"), (9000, "claims more pixels")]:
            self.write(
                "huge.png",
                b"\x89PNG\r\n\x1a\n"
                + chunk(b"IHDR", struct.pack(">IIBBBBB", side, side, 8, 0, 0, 0, 0))
                + chunk(b"IDAT", b""),
            )
            self.assertIn(cause, self.refused("huge.png"))


class Outlines(ProgramTest):
    def curve(self, name, radius, n, start=0, turn=1, centre=(0, 0)):
        angles = start + turn * np.linspace(0, 2 * math.pi, n, endpoint=False)
        x, y = radius(angles) * [np.cos(angles), np.sin(angles)]
        self.write(
            name,
            "Position Y,Position X\n"
            + "".join(f"{b + centre[1]},{a + centre[0]}\n" for a, b in zip(x, y)),
        )
        return np.sum(x * np.roll(y, -turn) - y * np.roll(x, -turn)) / 2

    def follow(self, files, *settings, **options):
        return self.solve(
            "Mesh/Type=outline",
            "Motion/Type=outlines",
            f"Motion/outlines/Files={files}",
            "Output/Frames=0",
            *settings,
            **options,
        )

    def test_a_disc_that_grows_and_shifts_does_so_uniformly(self):
        for k, (n, start, turn) in enumerate([(300, 0, 1), (211, 2, -1), (170, 5, 1)]):
            self.curve(f"{k}.csv", lambda angle: 1 + k + 0 * angle, n, start, turn, (3 * k, 0))
        mode = "j0(3.831706*sqrt(X^2 + Y^2))"
        summary = self.follow(
            "0.csv; 1.csv; 2.csv",
            "Time/End=2",
            "Species u/Diffusion=0.1",
            f"Species u/Initial value=1 + {mode}",
            f"Species u/Exact solution=(1 + {mode}*exp(-0.1*3.831706^2*t/(1 + t)))/(1 + t)^2",
        )
        self.assertEqual(summary["stderr"], "")
        self.assertAlmostEqual(summary["measure"] / (9 * math.pi), 1, delta=1e-3)
        self.assertLess(
            summary["species"]["u"]["l2_error"], 2e-3 * summary["species"]["u"]["l2_norm"]
        )

    def test_a_bud_grows_out_with_remeshing_and_the_run_resumes(self):
        def bud(height):
            return lambda angle: 1 + height * np.exp(8 * (np.cos(angle - 1) - 1))

        areas = [
            self.curve(f"{k}.csv", bud(height), 400 - 50 * k, k)
            for k, height in enumerate([0, 0.5, 2])
        ]
        case = [
            "0.csv; 1.csv; 2.csv",
            "Motion/outlines/Times=0, 1, 3",
            "Mesh/outline/Cell size=0.12",
            "Species u/Initial value=2 + x",
        ]
        first = self.follow(*case, "Time/End=1")
        self.assertAlmostEqual(first["measure"] / areas[1], 1, delta=3e-3)
        self.call("out/parameters.prm", "--output=out", "--resume", "--set=Time/End=3")
        for summary in (self.summary(), self.follow(*case, "Time/End=3", processes=2)):
            self.assertGreater(summary["remeshings"], 0)
            self.assertAlmostEqual(summary["measure"] / areas[2], 1, delta=5e-3)
            self.assertAlmostEqual(
                summary["species"]["u"]["mass"] / first["species"]["u"]["mass"], 1, 10
            )

    def test_the_example_has_the_areas_of_its_masks(self):
        folder = ROOT / "prm/outlines"
        self.assertEqual(
            self.solve("Output/Frames=0", file=folder / "growing-leaf.prm")["stderr"], ""
        )
        areas = {row["time"]: row["measure"] for row in self.table("statistics.csv")}
        for day in (0, 2, 4, 7):
            pixels = np.count_nonzero(Image.open(folder / f"day{day}.png"))
            self.assertAlmostEqual(
                areas[min(areas, key=lambda time: abs(time - day))] / (pixels * 0.02**2),
                1,
                delta=5e-3,
            )

    def test_outlines_that_do_not_fit(self):
        self.curve("a.csv", lambda angle: 1 + 0 * angle, 50)
        self.curve("star.csv", lambda angle: 1 + 0.5 * np.cos(40 * angle), 900)
        self.write("eight.csv", "0,0\n2,1\n2,0\n0,2\n")
        self.write("odd.csv", "north,east\n0,0\n2,1\n2,0\n")
        motion = ["Motion/Type=outlines", "Motion/outlines/Files=a.csv; a.csv"]
        self.assertIn("set Mesh/Type = outline", self.refusal(*motion))
        for name, cause in [
            ("star", "misses the outline"),
            ("eight", "crosses itself"),
            ("odd", "does not have the columns x and y"),
        ]:
            self.assertIn(
                cause,
                self.refusal(
                    *motion, "Mesh/Type=outline", f"Motion/outlines/Files=a.csv; {name}.csv"
                ),
            )


if __name__ == "__main__":
    unittest.main()
