import json
import math
import re
import shutil
import unittest

from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

from browser import start_browser
from harness import ROOT, ProgramTest

MOVING = ["Species=u, v", "Species u/Initial value=x", "Species v/Initial value=1 - x^2",
          "Motion/Type=growth", "Output/Frames=4"]
# Without diffusion, the initial values are the exact solution.
FROZEN = ["Species u/Diffusion=0", "Output/Frames=2"]
VIRIDIS_MIDDLE = (0x21, 0x91, 0x8c)

SHARE_OF_COLOUR = """
const copy = Object.assign(document.createElement("canvas"), {width: 100, height: 100});
const pen = copy.getContext("2d");
const canvas = document.querySelector("#stage canvas");
// The colour bar is left out.
pen.drawImage(canvas, 0, 0, 0.78 * canvas.width, canvas.height, 0, 0, 100, 100);
const pixels = pen.getImageData(0, 0, 100, 100).data;
const isColoured = (red, i) => i % 4 === 0 && Math.abs(red - pixels[i + 2]) > 15 &&
  red + pixels[i + 2] < 400;
return pixels.filter(isColoured).length / 1e4;
"""
# This draws the panels again, and returns what each writes, with the places.
TEXTS = """
const {prototype} = CanvasRenderingContext2D;
const {fillText} = prototype;
const texts = new Map([...document.querySelectorAll("#stage canvas")].map(canvas => [canvas, []]));
prototype.fillText = function(text, x, y) {
  texts.get(this.canvas)?.push({text, x, y, side: this.textAlign});
  fillText.call(this, text, x, y);
};
window.dispatchEvent(new Event("resize"));
prototype.fillText = fillText;
return [...texts.values()];
"""
COLOUR_AT = """
const [index, x, y] = arguments;
const canvas = document.querySelectorAll("#stage canvas")[index];
const scale = canvas.width / canvas.clientWidth;
return [...canvas.getContext("2d").getImageData(x * scale, y * scale, 1, 1).data].slice(0, 3);
"""
PLOTS = """
return [...arguments[0].querySelectorAll("canvas")].map(Chart.getChart).map(chart => [
  chart.options.plugins.title.text,
  chart.data.datasets.filter(set => set.label)
    .map(set => set.data.filter(({y}) => y !== null).map(({x, y}) => [x, y]))]);
"""


class Report(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def open(self):
        self.browser.get((self.folder / "out/report.html").as_uri())
        self.assertEqual(self.browser.get_log("browser"), [])

    def find(self, name):
        return self.browser.find_element(By.ID, name)

    def pictures(self):
        page = (self.folder / "out/report.html").read_text()
        return json.loads(re.search('id="pictures">(.*?)</script>', page, re.DOTALL)[1])

    def panels(self):
        return self.find("stage").find_elements(By.TAG_NAME, "canvas")

    def titles(self):
        return [panel.get_attribute("aria-label") for panel in self.panels()]

    def plots(self, name):
        """Returns by title the curves of the plots in an element, as lists of pairs."""
        return dict(self.browser.execute_script(PLOTS, self.find(name)))

    def ticks(self, panel=0):
        """Returns the places of the numbers at the x-axis, the y-axis and the colour bar."""
        texts = [text for text in self.browser.execute_script(TEXTS)[panel]
                 if re.fullmatch(r"[-\d][-\d.e]*", text["text"])]
        return [{float(text["text"]): text[place] for text in texts if text["side"] == side}
                for side, place in [("center", "x"), ("right", "y"), ("left", "y")]]

    def pixel_at(self, point, panel=0):
        """Finds a point as a reader would, by the numbers at the axes."""
        def place(ticks, value):
            low, high = min(ticks), max(ticks)
            return ticks[low] + (ticks[high] - ticks[low]) * (value - low) / (high - low)
        return list(map(place, self.ticks(panel), point))

    def colour_at(self, point, panel=0):
        return self.browser.execute_script(COLOUR_AT, panel, *self.pixel_at(point, panel))

    def point_at(self, actions, point):
        canvas = self.panels()[0]
        x, y = self.pixel_at(point)
        return actions.move_to_element_with_offset(canvas, round(x - canvas.size["width"] / 2),
                                                   round(y - canvas.size["height"] / 2))

    def type_line(self, text):
        self.find("line").send_keys(Keys.CONTROL, "a")
        self.find("line").send_keys(text, Keys.TAB)

    def assert_colour(self, point, expected, panel=0):
        for found, wanted in zip(self.colour_at(point, panel), expected):
            self.assertAlmostEqual(found, wanted, delta=8)

    def assert_follows(self, curve, exact, ends, error=1e-3):
        for place, value in curve:
            self.assertAlmostEqual(value, exact(place), delta=error * max(1, abs(value)))
        for found, wanted in zip((min(curve)[0], max(curve)[0]), ends):
            self.assertAlmostEqual(found, wanted, delta=5e-3)

    def assert_changes_picture(self, action):
        read = 'return document.querySelector("#stage canvas").toDataURL()'
        before = self.browser.execute_script(read)
        action()
        self.assertTrue(self.browser.execute_script(read) != before)
        self.assertGreater(self.browser.execute_script(SHARE_OF_COLOUR), 0.005)
        self.assertEqual(self.browser.get_log("browser"), [])

    def assert_plays(self):
        self.open()
        self.assertEqual(self.titles()[:2], ["u", "v"])
        self.assert_changes_picture(lambda: self.find("time").send_keys(Keys.LEFT, Keys.LEFT))
        self.assertEqual(self.find("clock").text, "t = 0.5")
        self.assert_changes_picture(self.find("mesh").click)
        self.assert_changes_picture(self.find("species").find_element(By.TAG_NAME, "input").click)

    def test_the_controls_change_the_picture_of_every_kind_of_domain(self):
        for processes, *settings in [
                (1, "Dimension=1", "Species u/Boundary=xmax"),
                (2, "Mesh/Regions=left: X < 0.5", "Species u/Region=left",
                 "Species v/Boundary=all", "Mesh/box/Subdivisions=8"),
                (1, "Dimension=1", "Space dimension=2", "Mesh/Type=sphere", "Mesh/Refinements=3"),
                (1, "Mesh/Type=sphere", "Space dimension=3", "Discretization/Degree=2"),
                (1, "Motion/Type=none", "Discretization/Type=embedded-boundary",
                 "Discretization/embedded-boundary/Level set=x^2 + y^2 - 0.2 - t/2",
                 "Species u/Dirichlet=front: 0", "Species v/Dirichlet=front: t",
                 "Time/Tolerance=1e-2"),
                (1, "Dimension=3", "Discretization/Type=tensor-grid", "Mesh/box/Subdivisions=5")]:
            with self.subTest(settings):
                self.solve(*MOVING, *settings, processes=processes)
                self.assert_plays()
        drag = ActionChains(self.browser).drag_and_drop_by_offset(self.panels()[0], 60, 20)
        self.assert_changes_picture(drag.perform)

    def test_it_plays_without_webgl(self):
        self.browser = start_browser(webgl=False)
        self.addCleanup(self.browser.quit)
        self.solve(*MOVING, "Dimension=3", "Mesh/box/Subdivisions=3")
        self.assert_plays()

    def test_axes_colours_and_profiles_agree_with_the_solution(self):
        self.solve(*FROZEN, "Mesh/box/Lower corner=1, -1", "Mesh/box/Upper corner=4.1, 1.3",
                   "Species u/Initial value=x + 2*y", "Mesh/box/Subdivisions=4")
        self.open()
        self.assertEqual(list(self.ticks()[2]), list(range(-1, 7)))
        self.assert_colour((1.85, 0.5), VIRIDIS_MIDDLE)  # u goes from -1 to 6.7

        self.point_at(ActionChains(self.browser), (3, 1)).perform()
        self.assertAlmostEqual(float(self.find("readout").text.split("u = ")[1]), 5, delta=0.05)
        # The first line runs the way in which u varies more.
        self.assert_follows(self.plots("profiles")["u"][0], lambda y: 2.55 + 2 * y, (-1, 1.3))
        self.type_line("1, -1; 4.1, -1")
        self.assert_follows(self.plots("profiles")["u"][0], lambda x: x - 2, (1, 4.1))
        self.type_line("1, -1; 2.5, 1")
        self.assert_follows(self.plots("profiles")["u"][0], lambda s: 2.2 * s - 1, (0, 2.875))
        drag = self.point_at(ActionChains(self.browser), (2, -0.5)).click_and_hold()
        self.point_at(drag, (2, 1)).release().perform()
        self.assert_follows(self.plots("profiles")["u"][0], lambda y: 2 + 2 * y, (-1, 1.3), 0.02)

    def test_a_log_scale_shows_ten_decades(self):
        self.solve(*FROZEN, "Dimension=1", "Species u/Initial value=1e7*10^(-10*x)",
                   "Mesh/box/Subdivisions=50", "Discretization/Mass matrix=lumped")
        self.open()
        self.find("logarithmic").click()
        curve = [(x, math.log10(u)) for x, u in self.plots("profiles")["u"][0]]
        self.assert_follows(curve, lambda x: 7 - 10 * x, (0, 1))
        self.assert_colour((0.5, 0.5), VIRIDIS_MIDDLE)
        powers = [math.log10(tick) for tick in self.ticks()[2]]
        self.assertGreater(len(powers), 4)
        self.assertEqual(powers, [round(power) for power in powers])

    def test_a_solid_is_sliced(self):
        for processes, *settings in [
                (1, "Mesh/box/Subdivisions=2", "Discretization/Degree=2"),
                (2, "Mesh/box/Subdivisions=24", "Mesh/Cell shape=hypercube", "Time/Step size=1")]:
            with self.subTest(settings):
                self.solve(*FROZEN, "Dimension=3", "Species u/Initial value=x + 10*y + 100*z",
                           *settings, processes=processes)
                self.open()
                self.find("time").send_keys(Keys.HOME)
                self.assertEqual("thinned out" in self.find("caption").text, processes == 2)
                Select(self.find("view")).select_by_value("slice")
                Select(self.find("normal")).select_by_visible_text("across z")
                self.find("depth").send_keys(Keys.LEFT * 3)
                self.assertEqual(self.find("place").text, "z = 0.47")
                self.assert_follows(self.plots("profiles")["u"][0], lambda y: 47.5 + 10 * y, (0, 1))
                # The line has no gap, not even between the processes.
                self.assertEqual(self.browser.execute_script(
                    "return Chart.getChart(arguments[0].querySelector('canvas'))"
                    ".data.datasets[0].data.filter(({y}) => y === null).length",
                    self.find("profiles")), 1)

    def test_species_and_fields_are_drawn_where_they_live(self):
        self.solve(*FROZEN, "Species=u, b", "Mesh/Regions=mesh: X < 0.5; rest: 1",
                   "Mesh/box/Subdivisions=8", "Species u/Region=mesh", "Species u/Initial value=y",
                   "Species b/Boundary=ymax", "Species b/Diffusion=0", "Species b/Initial value=x",
                   "Output/Fields=twice = 2*b", processes=2)
        self.open()
        self.assertEqual(self.titles(), ["u", "b", "twice", "Regions"])
        grey = (0xe4, 0xe8, 0xec)
        for panel, point, colour in [(0, (0.75, 0.25), grey), (1, (0.25, 0.75), grey),
                                     (1, (0.25, 0.992), (0x3b, 0x52, 0x8b)),
                                     (2, (0.25, 0.75), grey),
                                     (3, (0.25, 0.25), (0x00, 0x72, 0xb2)),
                                     (3, (0.75, 0.25), (0xd5, 0x5e, 0x00))]:
            self.assert_colour(point, colour, panel)
        texts = [text["text"] for text in self.browser.execute_script(TEXTS)[3]]
        self.assertEqual(texts[-2:], ["mesh", "rest"])
        self.type_line("0, 0.3; 1, 0.3")
        profiles = self.plots("profiles")
        self.assert_follows(profiles["u"][0], lambda x: 0.3, (0, 0.5))
        self.assert_follows(profiles["twice"][0], lambda length: 2 * length, (0, 1))

    def test_the_size_and_every_quantity_are_plotted_through_remeshing_and_a_resume(self):
        self.solve("Dimension=1", "Equation/Symmetry=spherical", "Motion/Type=growth",
                   "Species u/Initial value=1", "Remeshing/Cell size=0.05", "Variables=c",
                   "Variable c/Rate=2", "Output/Quantities=R = (3*integral(1)/(4*pi))^(1/3)",
                   "Output/Frames=4", "Output/Times=0.01", "Output/Profile=0; 1")
        self.call("out/parameters.prm", "--resume", "--set=Time/End=4",
                  "--set=Output/Fields=w = 8*u")
        self.assertGreater(self.summary()["remeshings"], 0)
        self.open()
        self.assertEqual(self.find("answers").text.split("\n"),
                         ["R", "5", "c", "8", "Volume of the domain", "523.6"])
        plots = self.plots("plots")
        for title, exact in [("R", lambda t: 1 + t), ("c", lambda t: 2 * t),
                             ("Volume of the domain", lambda t: 4 / 3 * math.pi * (1 + t)**3)]:
            self.assert_follows(plots[title][0], exact, (0, 4))
        self.assert_follows(self.plots("profiles")["w"][0], lambda x: 8 / 125, (0, 5), 1e-4)
        self.assert_follows(self.plots("listed")["u"][0], lambda x: 1.01**-3, (0, 1))
        # The picture over space and time is filled up to the front, and no further.
        self.assertNotEqual(self.colour_at((3.4, 2.5)), [255, 255, 255])
        self.assert_colour((3.6, 2.5), (255, 255, 255))
        self.find("time").send_keys(Keys.HOME, Keys.RIGHT)
        self.assertEqual(self.find("clock").text, "t = 0.01")

        # A later run in the folder does not show the profiles that this one has left.
        self.solve("Dimension=1")
        self.open()
        self.assertFalse(self.find("listed").is_displayed())

    def test_the_pictures_of_a_release_still_play(self):
        for case in sorted((ROOT / "tests/releases/1872dfa/interrupted").iterdir()):
            with self.subTest(case.name):
                shutil.rmtree(self.folder / "out", ignore_errors=True)
                shutil.copytree(case / "out", self.folder / "out")
                first = json.loads((case / "out/report-frames.jsonl").read_text().split("\n")[0])
                self.call(case / "case.prm", "--output=out", "--resume")
                self.assertEqual(self.pictures()[0], first)
                self.open()
                self.assert_changes_picture(lambda: self.find("time").send_keys(Keys.HOME))
                values = [value for curve in self.plots("profiles")["u"] for _, value in curve]
                low, high, _ = first["pieces"][0]["species"][0]
                self.assertTrue(low - 1e-9 <= min(values) <= max(values) <= high + 1e-9)

    def test_a_steady_state_has_no_time(self):
        self.solve("Dimension=1", "Time/Steady=true", "Species u/Dirichlet=xmin: 1; xmax: 3")
        self.open()
        self.assertFalse(self.find("time").is_displayed() or self.find("history").is_displayed())
        self.assert_follows(self.plots("profiles")["u"][0], lambda x: 1 + 2 * x, (0, 1))

    def test_a_coarse_mesh_and_an_early_stop_are_pointed_out(self):
        wave = [*FROZEN, "Dimension=1", "Species u/Initial value=sin(pi*x)", "Output/Frames=20"]
        self.solve(*wave, "Mesh/box/Subdivisions=5", "Time/Stop when=t > 0.1")
        self.open()
        self.assertIn("coarse for u", self.find("coarse").text)
        self.assertTrue(self.find("sparse").is_displayed())
        self.solve(*wave, "Time/Stop when=t > 0.9")
        self.open()
        self.assertEqual(self.find("coarse").text + self.find("sparse").text, "")

    def test_markup_stays_text(self):
        markup = "</script><img id=planted src=x><!--"
        file = self.write("<b id=planted>.prm", "subsection Mesh\nsubsection file\n"
                                                f"set Path = {markup}\nend\nend\n")
        self.solve(file=file)
        self.open()
        self.assertEqual(self.browser.find_elements(By.ID, "planted"), [])
        self.assertEqual(self.find("title").text, file.name)
        self.assertIn(file.name + ":3: Mesh/file/Path: has no effect", self.find("notes").text)
        self.assertIn(markup, self.find("parameters").get_attribute("textContent"))

    def test_a_failure_is_shown_even_without_a_state(self):
        for setting, n_plots in [("Species u/Diffusion=0.5 - t", 3),
                                 ("Species u/Diffusion=x - 1", 0)]:
            summary = self.solve(setting, status=1)
            self.open()
            self.assertEqual(self.find("notes").text, summary["message"])
            self.assertEqual(len(self.find("plots").find_elements(By.TAG_NAME, "canvas")), n_plots)

    def test_the_quality_is_the_mean_ratio(self):
        shear = ["Motion/Type=formula", "Output/Frames=1", "Mesh/box/Subdivisions=2"]
        for *settings, first, last in [
                ("Motion/formula/Position=X - t*Y/2; Y*(1 - t + t*sqrt(3)/2)", math.sqrt(3) / 2, 1),
                ("Mesh/Cell shape=hypercube", "Motion/formula/Position=X*(1 + t); Y", 1, 0.8),
                ("Dimension=1", "Motion/formula/Position=X + t*X^2", 1, 0.6),
                ("Dimension=3", "Mesh/Type=simplex", "Mesh/box/Subdivisions=32",
                 "Mesh/simplex/Corners=0,0,0; 1,1,0; 1,0,1; 0,1,1", 1, 1)]:
            self.solve(*shear, *settings)
            for picture, expected in zip(self.pictures(), (first, last), strict=True):
                self.assertAlmostEqual(picture["quality"], expected)

    def test_a_large_run_is_thinned_out_and_a_resumed_one_is_whole(self):
        large = ["Discretization/Type=tensor-grid", "Mesh/box/Subdivisions=400", "Species=u, v, w",
                 "Species u/Initial value=x", "Time/Integrator=etdrk4-split", "Time/Step size=1/13",
                 "Output/Frames=0", "Output/Nodal values=false"]
        self.solve(*large)
        for end in range(2, 8):
            self.call("out/parameters.prm", "--resume", f"--set=Time/End={end}")
        self.assertLess((self.folder / "out/report.html").stat().st_size, 20e6)
        times = [picture["time"] for picture in self.pictures()]
        self.assertEqual((times[0], times[-1], times), (0, 7, sorted(set(times))))
        self.open()
        self.assertIn("thinned out", self.find("caption").text)
        self.assertGreater(self.browser.execute_script(SHARE_OF_COLOUR), 0.4)

    def test_a_study_is_plotted(self):
        said = self.call("converge", "--time", ROOT / "prm/donut.prm", "--output=out").stdout
        self.open()
        self.assertIn(self.find("study").find_element(By.TAG_NAME, "pre").text, said)
        self.assertEqual([error for _, error in self.plots("study-plot")["Error"][0]],
                         [row["error"] for row in self.table("converge.csv")])


if __name__ == "__main__":
    unittest.main()
