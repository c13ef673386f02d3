"""Mesh/Position, and the bending and erosion of driven motion."""
import unittest
from math import exp, pi

from harness import ProgramTest


class MeshPosition(ProgramTest):
    def test_regions_follow_the_map_and_all_else_sees_its_result(self):
        for shape, processes in [("simplex", 1), ("hypercube", 2)]:
            summary = self.solve(
                "Mesh/Position=(1 + X)*cos(Y); (1 + X)*sin(Y)", "Mesh/box/Subdivisions=4",
                "Mesh/Regions=core: X < 0.5; rim: 1", f"Mesh/Cell shape={shape}",
                "Discretization/Degree=2",
                "Output/Quantities=core_area = integral(1, core); square = integral(X^2 + Y^2)",
                processes=processes)
            self.assertEqual(summary["stderr"], "")
            self.assertAlmostEqual(summary["quantities"]["core_area"], 0.625, delta=1e-4)
            self.assertAlmostEqual(summary["quantities"]["square"], 3.75, delta=1e-3)

    def test_a_disc_becomes_a_dome_whose_normal_points_up(self):
        summary = self.solve(
            "Space dimension=3", "Mesh/Type=ball", "Mesh/Refinements=3", "Discretization/Degree=2",
            "Definitions=w = 2/(1 + X^2 + Y^2)", "Mesh/Position=w*X; w*Y; w - 1",
            "Species u/Initial value=Z", "Species u/Dirichlet=outer: 0",
            "Output/Quantities=shadow = integral(nz)")
        self.assertAlmostEqual(summary["quantities"]["shadow"], pi, delta=1e-4)
        self.assertAlmostEqual(summary["species"]["u"]["mass"], pi * exp(-2), delta=1e-4)

    def test_a_map_may_take_a_side_off_the_axis(self):
        summary = self.solve("Dimension=1", "Equation/Symmetry=spherical", "Mesh/Position=1 + X",
                             "Species u/Flux=all: 1")
        self.assertAlmostEqual(summary["species"]["u"]["mass"], 20 * pi, delta=1e-6)

    def test_bad_maps_are_refused(self):
        for position, more, cause in [
                ("Y; X", [], "inside out"), ("X*(1 - X); Y", [], "inside out"),
                ("X/Y; Y", [], "is not finite"), ("X + t; Y", [], "Mesh/Position"),
                ("X", [], "Mesh/Position"),
                ("2*X; Y", ["Discretization/Type=tensor-grid"], "does not serve this key")]:
            self.assertIn(cause, self.refusal(f"Mesh/Position={position}", *more))


class Bending(ProgramTest):
    def bend(self, *settings, end, **options):
        return self.solve("Motion/Type=normal-speed", "Motion/normal-speed/Speed=all: bending",
                          f"Time/End={end}", "Output/Frames=0", *settings, **options)

    def test_a_circle_grows_as_the_fourth_root_of_time(self):
        curve = self.bend("Dimension=1", "Space dimension=2", "Mesh/Type=sphere",
                          "Mesh/Refinements=3", end=1)
        self.assertAlmostEqual(curve["measure"] / (2 * pi), 3**0.25, delta=1e-3)
        disc = self.bend("Mesh/Type=ball", "Mesh/Refinements=1", "Discretization/Degree=2", end=1)
        self.assertAlmostEqual(disc["measure"] / pi, 3**0.5, delta=1e-3)

    def test_a_bulge_of_degree_two_on_a_sphere_decays_at_the_rate_24(self):
        bulge = "Output/Quantities=bulge = mean(y^2 - {})/0.8/0.002"
        surface = ["Space dimension=3", "Mesh/Type=sphere", bulge.format("(x^2 + z^2)/2"),
                   "Mesh/Position=0.999*X; 1.002*Y; 0.999*Z"]
        outline = ["Dimension=1", "Space dimension=2", "Equation/Symmetry=cylindrical",
                   "Mesh/Position=0.999*sin(pi*X); -1.002*cos(pi*X)", bulge.format("x^2/2")]
        for settings, processes in [(surface + ["Mesh/Refinements=3"], 2),
                                    (outline + ["Discretization/Degree=2"], 1)]:
            with self.subTest(settings):
                summary = self.bend(*settings, end=1 / 24, processes=processes)
                self.assertAlmostEqual(summary["quantities"]["bulge"], exp(-1), delta=0.01)

    def test_it_is_refused_where_it_has_no_value(self):
        self.assertIn("only on fronts whose Speed uses it", self.refusal(
            "Motion/Type=normal-speed", "Motion/normal-speed/Speed=xmax: bending",
            "Output/Quantities=b = mean(bending, xmin)"))


class Erosion(ProgramTest):
    def test_the_surface_recedes_and_an_interface_stays_with_the_material(self):
        summary = self.solve(
            "Dimension=1", "Mesh/Regions=old: X < 0.5; new: 1", "Motion/Type=expansion",
            "Motion/expansion/Rate=1", "Motion/expansion/Pressure=xmax: 0",
            "Motion/expansion/Erosion=0.25", "Species u/Initial value=1",
            "Species u/Flux=xmax: -0.25*u", "Output/Quantities=mark = integral(1, old)")
        self.assertAlmostEqual(summary["measure"], 0.25 + 0.75 * exp(1), delta=1e-4)
        self.assertAlmostEqual(summary["quantities"]["mark"], 0.5 * exp(1), delta=1e-4)
        for extreme in ("min", "max"):
            self.assertAlmostEqual(summary["species"]["u"][extreme], exp(-1), delta=1e-4)


if __name__ == "__main__":
    unittest.main()
