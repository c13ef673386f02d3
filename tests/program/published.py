"""What the models of prm/models should give at a time, found without tideline.

Each function holds its own copy of its model's equations and values.
"""
import numpy as np
from numpy import cos, cosh, exp, log, pi, sin, sinh, sqrt, tanh
from scipy.integrate import quad, solve_bvp, solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq
from scipy.special import erf, iv, ivp

from collocation import Line, evolve


def growing_stripes(end):
    line = Line(60 if end < 1000 else 180)

    def rates(t, u, v):
        x = line.s * exp(0.001 * t)
        return (line.diffusion(u, x) + 0.9 - u * v**2 - 0.001 * u,
                line.diffusion(v, x, 0.01) + 0.1 - v + u * v**2 - 0.001 * v)

    wave = 0.005 * cos(pi * line.s)
    _, (u, v) = evolve(rates, [0.9 * (1 - wave), 1 + wave], end, method="BDF")
    return {"mass_u": exp(0.001 * end) * line.weights @ u,
            "l2_norm_v": sqrt(exp(0.001 * end) * line.weights @ v**2)}


def morphogen_growth(end):
    line, a, b = Line(48, axis=True), 0.01, 1.1

    def rates(t, u, v, R):
        r, growth = R * line.s, 0.05 * (1 + tanh(10 * (u - 1.2)))
        flow = R * line.from_zero @ (growth * line.s) / line.s

        def transport(w, D):
            return (line.diffusion(w, r, D, 1) - growth * w -
                    (flow - flow[-1] * line.s) * line.gradient(w, r))

        return transport(u, 1) + a - u + u**2 * v, transport(v, 40) + b - u**2 * v, flow[-1]

    start = [(a + b) * (1 + 0.3 * cos(pi * line.s)), b / (a + b)**2 + 0 * line.s, 5]
    _, (u, _, R) = evolve(rates, start, end, method="BDF", rtol=1e-6)
    return {"area": pi * R**2, "mass_u": 2 * pi * R**2 * line.weights @ (u * line.s)}


def wing_disc(end):
    def length(t):
        return 20 + 3 * t

    # The modes are those of the amount for each material length. Fast ones follow the influx.
    n = np.arange(200)
    _, (modes,) = evolve(
        lambda t, m: [np.where(n > 0, 2, 1) - (100 * (pi * n / length(t))**2 + 0.01) * m],
        [0. * n], end, lband=0, uband=0)
    rest = 2 * length(end)**2 / (100 * pi**2) / (len(n) - 0.5)
    return {"amplitude": (modes.sum() + rest) / length(end)}


def division_rule(end):
    line, epsilon = Line(24), log(2) / log(1.6)
    first = cosh(1 - line.s) / sinh(1)

    def places(M):
        return line.from_zero @ (M / first)**epsilon

    _, (M,) = evolve(
        lambda t, M: [(line.diffusion(M, places(M), inflow=(1, 0)) - 0.1 * M) / (1 + epsilon)],
        [first], end)
    return {"length": places(M)[-1], "max_M": M[0]}


def crawling_membrane(end, seed):
    def bulge(degree):
        k = degree * (degree + 1)
        speed = np.array([0.5, 0, -(k - 2) * (0.5 + 0.02 * k)])
        rates = np.array([[10 * 0.8 - k, 10, 0], [-10 * 1.8, -10 - 50 * k, 0], speed])
        rates[:2] -= 2 * np.outer([1, 0.9], speed)
        return seed * expm(rates * end)[2, 0]

    return {"travelled": bulge(1), "bulge": 0.8 * bulge(2)}


def self_steering_cell(end):
    line, first_area = Line(24), pi * 0.1**2

    def rates(t, ligand, bound, a, b, c, R, tension):
        r, speed = R + (0.5 - R) * line.s, 1e-5 * a - tension / R
        binding = 0.01 * ligand[0] * (0.05 - bound) - 0.01 * bound
        change = (line.diffusion(ligand, r, 1e-4, 1, (speed * ligand[0] - binding, 0)) +
                  speed * (1 - line.s) * line.gradient(ligand, r))
        made = 0.02 * (0.5 + bound / 0.05) * (a**2 / b + 0.1) / ((0.2 + c) * (1 + 5e-4 * a**2))
        excess = pi * R**2 - first_area + 2 * pi * R * speed
        return (change * (line.s < 1 - 1e-9), binding - bound * speed / R,
                made - (0.02 + speed / R) * a, 0.03 * (a - b) - b * speed / R,
                0.007 * a - (0.013 + speed / R) * c, speed,
                2e-6 * tension * excess / (first_area * (tension + 2e-6)) - 0.02 * tension)

    _, (_, bound, a, _, _, R, tension) = evolve(
        rates, [1 + 0 * line.s, 0, 1, 1, 0.5, 0.1, 2e-6], end, atol=1e-14)
    return {"cell_area": pi * R**2, "tension": tension, "mass_a": 2 * pi * R * a,
            "mass_bound": 2 * pi * R * bound}


def spheroid(end):
    def core(R):
        return brentq(lambda r: R**2 - 3 * r**2 + 2 * r**3 / R - 1, 0, R) if R > 1 else 0

    def rates(t, R):
        dead = core(R)
        resting = max(dead, 2 * dead**3 / (1 + 2 * dead**3 / R))
        return [(R**3 - resting**3 - dead**3) / (3 * R**2)]

    return {"radius": evolve(rates, [0.3], end)[1][0]}


def unstable_tumour(end):
    """The outline is r(angle). Inside, the fields are sums of exact solutions."""
    G, A, m = 20, 0.5, 2 * np.arange(20)
    angle = (np.arange(60)[:, None] + 0.5) * pi / 120
    waves, turns, fit = cos(m * angle), -m * sin(m * angle), np.linalg.pinv(cos(m * angle))

    def rates(t, modes):
        r, dr, ddr = (basis @ modes[:, None] for basis in (waves, turns, -m**2 * waves))

        def flux(radial, slope, values):
            weights = np.linalg.lstsq(radial * waves / radial.max(0), values, rcond=None)[0]
            return (slope * waves - dr / r**2 * radial * turns) / radial.max(0) @ weights

        curvature = (r**2 + 2 * dr**2 - r * ddr) / (r**2 + dr**2)**1.5
        speed = (G * flux(iv(m, r), ivp(m, r), 1 + 0 * r) - G * A * r / 2 -
                 flux(r**m, m * r**(m - 1), curvature + G - G * A * r**2 / 4))
        return [fit @ speed[:, 0]]

    first = 1 / np.hypot(cos(angle) / 2.1, sin(angle) / 1.9)
    r = waves @ evolve(rates, [fit @ first[:, 0]], end, rtol=1e-6, atol=1e-8)[1][0]
    return {"area": pi * np.mean(r**2), "elongation": r**4 @ waves[:, 1] / np.sum(r**4)}


def layered_biofilm(end):
    line = Line(24)

    def rates(t, f1, f2, organic, ammonium, oxygen, L):
        x, aerobic = L * line.s, oxygen / (0.1 + abs(oxygen))
        mu1 = 4.8 * organic / (5 + organic) * aerobic * f1
        mu2 = 0.95 * ammonium / (1 + ammonium) * aerobic * f2
        net = [mu1 - 0.2 * aerobic * f1, mu2 - 0.05 * aerobic * f2]
        flow = L * line.from_zero @ sum(net)
        speed = flow[-1] - 750 * L**2
        uses = [mu1 / 0.4, mu2 / 0.22, 2.5 * mu1 + 4.57 / 0.22 * mu2 - sum(net)]
        return (*(own - (0.1 + sum(net)) * f - (flow - speed * line.s) * line.gradient(f, x)
                  for f, own in zip((f1, f2), net)),
                *((line.diffusion(S, x, D) - 5000 * use + speed * line.s * line.gradient(S, x)) *
                  (line.s < 1 - 1e-9)
                  for S, D, use in zip((organic, ammonium, oxygen), (83e-6, 149e-6, 175e-6), uses)),
                speed)

    start = [value + 0 * line.s for value in (0.65, 0.35, 3, 13, 8)]
    _, (_, f2, *_, L) = evolve(rates, [*start, 5e-6], end, rtol=1e-6, atol=1e-9)
    return {"thickness": L, "nitrifying": line.weights @ f2}


def fingering_biofilm(end, ripple):
    line, k, D, most = Line(32), 2 * pi, 0.8, 800

    def rates(t, h, amplitude):
        z, slope = h * line.s, line.slope / h

        def solve(reaction, leak, right, top):
            """D u'' - reaction u = right, with u' = 0 below and D u' + leak u = top above."""
            matrix = D * slope @ slope - np.diag(reaction)
            matrix[0], matrix[-1] = slope[0], D * slope[-1]
            matrix[-1, -1] += leak
            return np.linalg.solve(matrix, np.r_[0, right[1:-1], top])

        S = 0 * z
        for _ in range(6):
            S = solve(most / (1 + S)**2, 1 / (1 - h), most * (S / (1 + S))**2, 1 / (1 - h))
        speed, uptake, gain = (1 - S[-1]) / (1 - h), most * S[-1] / (1 + S[-1]), most / (1 + S)**2
        leak = k / tanh(k * (1 - h))
        change = solve(gain + D * k**2, leak, 0 * z, -uptake - leak * speed * (1 / D - 1))
        fed = h * line.weights @ (gain * change * cosh(k * z)) / cosh(k * h)
        return speed, amplitude * (uptake + fed - k * speed * tanh(k * h))

    _, (h, amplitude) = evolve(rates, [0.25, ripple], end, method="RK45", rtol=1e-7)
    return {"mean_height": h, "amplitude": amplitude}


def closing_sheet(end):
    line, D, edge = Line(40), 3000, exp(-0.5)
    inner = (line.s > 1e-9) & (line.s < 1 - 1e-9)

    def rates(t, rho, R):
        r = R + (400 - R) * line.s
        slope = line.gradient(rho, r)
        speed = -D * slope[0] / edge
        return inner * (line.diffusion(rho, r, D, 1) + 0.03 * rho * (1 - rho) +
                        speed * (1 - line.s) * slope), speed

    first = 1 - (1 - edge) * exp(-300 * line.s / 25)
    return {"gap": pi * evolve(rates, [first, 100], end)[1][1]**2}


def gated_closure(end):
    faces = np.linspace(0, 1.5, 151)
    centres, volumes = (faces[1:] + faces[:-1]) / 2, np.diff(faces**2) / 2

    def rates(t, c, R):
        flux = np.r_[0, 0.05 * faces[1:-1] * np.diff(c) / np.diff(centres), 0]
        made = np.diff(np.clip(faces, R, R + 0.25)**2) / 2
        gate = (1 + tanh((np.interp(R, centres, c) - 0.2) / 0.01)) / 2
        return (np.diff(flux) + made) / volumes - c, -(0.1 + 0.02 / R) * gate

    _, (c, R) = evolve(rates, [0 * centres, 0.75], end, method="RK23", rtol=1e-5, atol=1e-7)
    return {"wound_area": pi * R**2, "mass_c": pi / 2 * volumes @ c}


def invader(end):
    def slope_at_front(speed):
        """Follows the semi-wave from u = 1 down to 0."""
        decay = (sqrt(speed**2 + 4) - speed) / 2
        return solve_ivp(lambda u, slope: speed - u * (1 - u) / slope, (1 - 1e-6, 0),
                         [1e-6 * decay], rtol=1e-10, atol=1e-13).y[0, -1]

    return {"speed": brentq(lambda speed: slope_at_front(speed) - speed, 0.1, 1)}


def shifting_habitat(end):
    behind, ahead = (-1 + sqrt(17)) / 2, (-1 - sqrt(17)) / 2
    x = np.linspace(0, 8, 50)
    wave = solve_bvp(lambda x, y: [y[1], -y[1] - y[0] * (1 - y[0]), y[0]],
                     lambda a, b: [a[1] - behind * a[0], b[1] - ahead * b[0], a[2]],
                     x, [sin(pi * x / 8), pi / 8 * cos(pi * x / 8), x], tol=1e-7)
    return {"population": wave.y[2, -1]}


def neumann_root(stefan_number):
    return brentq(lambda z: sqrt(pi) * z * exp(z**2) * erf(z) - stefan_number, 0, 2)


def loaded_matrix(end):
    root, reach = neumann_root(20 / 80), 2 * sqrt(1e-11 * end)
    return {"front": root * reach, "released": 20 * reach / (sqrt(pi) * erf(root))}


def swelling_tablet(end, n=24):
    """The cells stretch with the tablet. The fluxes are differences of Kirchhoff's transform."""
    faces = sin(np.linspace(0, pi / 2, n + 1)) * 0.8 + np.linspace(0, 0.2, n + 1)
    gaps = np.diff(np.r_[(faces[1:] + faces[:-1]) / 2, 1])
    rings, layers = np.diff(faces**2)[:, None], np.diff(faces)[None, :]

    def rates(t, water, drug, R, H):
        volumes = pi * R**2 * H * rings * layers
        w = np.pad(water.reshape(n, n) / volumes, (0, 1), constant_values=0.76)
        d = np.pad(drug.reshape(n, n) / volumes, (0, 1))
        potential, D = 0.02 * 0.76 / 2.5 * exp(2.5 * (w / 0.76 - 1)), exp(4.75 * (w / 0.76 - 1))
        steps = [(np.diff(potential, axis=0), np.diff(potential, axis=1)),
                 (0.0023 * D[1:] * D[:-1] * np.diff(d, axis=0),
                  0.0023 * D[:, 1:] * D[:, :-1] * np.diff(d, axis=1))]
        changes, radial, axial = [], -0.002, -0.002
        for along_r, along_z in steps:
            side = along_r[:, :-1] * 2 * pi * H * (faces[1:] / gaps)[:, None] * layers
            top = along_z[:-1] * pi * R**2 / H * rings / gaps
            changes.append((np.diff(side, axis=0, prepend=0) + np.diff(top, prepend=0)).ravel())
            radial += side[-1].sum() / (2 * pi * R * H)
            axial += top[:, -1].sum() / (pi * R**2)
        return *changes, radial, axial

    first = (0.05 * pi * 0.25**2 * 0.12 * rings * layers).ravel()
    _, (_, drug, R, H) = evolve(rates, [0 * first, first, 0.25, 0.12], end, method="RK23",
                                rtol=1e-4, atol=1e-11)
    return {"radius": R, "height": 2 * H, "released": 1 - drug.sum() / first.sum()}


def drying_droplet(end):
    peclet = 4 / (8 * 0.1)
    return {"enrichment": 1 / quad(lambda r: 3 * r**2 * exp(peclet * (r**2 - 1) / 2), 0, 1)[0]}


def shrinking_food(end):
    line = Line(20)

    def rates(t, phi, z):
        gain = line.diffusion(phi, z, inflow=(0, -2 * (phi[-1] - 0.05)))
        return gain * (1 - 0.6 * phi), line.from_zero @ (0.6 * gain * (line.slope @ z))

    _, (phi, z) = evolve(rates, [0.9 + 0 * line.s, line.s], end)
    return {"volume": z[-1], "water": line.weights @ (phi * (line.slope @ z))}


def shrinking_core(end):
    line, D = Line(16), 8e-18 / 52e-9**2

    def rates(t, c, core):
        r = core + (1 - core) * line.s
        slope = line.gradient(c, r)
        speed = -D * slope[0] / (0.9525 - 0.02)
        return (line.s > 1e-9) * (line.diffusion(c, r, D, 2, (0, 1 / 3 / 3600)) +
                                  speed * (1 - line.s) * slope), speed

    time, (c, core) = evolve(rates, [0 * line.s, 0.999], end, method="BDF",
                             stop=lambda c, core: c[-1] - 0.0475)
    return {"time": time, "core": core, "surface": 0.9525 + c[-1]}


def sei_growth(end):
    return {"thickness": 2 * neumann_root(2636 / 28556) * sqrt(3e-22 * end)}


def thermal_oxide(end):
    A, B, first = 0.226, 0.287, 1e-3
    return {"thickness": sqrt((A / 2 + first)**2 + B * end) - A / 2}


def corrosion_pit(end):
    """The field is the steady one, and the pit stores what that has."""
    def rates(t, R):
        L = log(2 * R / 8)
        return [850 * 5.1 / (R * L * (143 - 5.1 * (1 - 1 / (2 * L) + 1 / (4 * L**2))))]

    return {"area": pi / 2 * evolve(rates, [16.], end)[1][0]**2}


def dendrite(end, bump):
    """The front is R + d cos(4 angle), and the temperature T(r) + U(r) cos(4 angle) in each phase.

    The front's conditions are penalties, which are stiff enough not to matter.
    """
    solid, melt, small, stiff = Line(12, axis=True), Line(40), 0.002, 1e6

    def rates(t, Ts, Tm, Us, Um, R, d):
        rs, rm = R * solid.s, R * (1 / R)**melt.s

        def changes(inside, outside, into_solid, into_melt, m):
            return (solid.diffusion(inside, rs, 1, 1, (0, into_solid)) - (m / rs)**2 * inside +
                    speed * solid.s * solid.gradient(inside, rs),
                    melt.diffusion(outside, rm, 1, 1, (into_melt, 0)) - (m / rm)**2 * outside +
                    speed * (1 - melt.s) * rm / R * melt.gradient(outside, rm))

        speed = -(Ts[-1] + small / R) / small
        gs = stiff * (Tm[0] - Ts[-1])
        gm = gs - speed
        push = -(Us[-1] + d * gs + 15 * small * d / R**2) / small
        into_solid = stiff * (Um[0] + d * gm - Us[-1] - d * gs)

        # The heat equation on both sides gives the jump of the second derivatives.
        into_melt = push - into_solid + d * speed * (speed + 1 / R)
        return (*changes(Ts, Tm, gs, -gm, 0), *changes(Us, Um, into_solid, into_melt, 4),
                speed, push)

    r = 0.1 * 10**melt.s
    fall = exp(-(r - 0.1) / 0.02)
    start = [0 * solid.s, 0.5 * (fall - 1), 0 * solid.s, 0.5 / 0.02 * fall, 0.1, 1]
    *_, R, d = evolve(rates, start, end, method="BDF", rtol=1e-6, atol=1e-8)[1]
    return {"area": pi * R**2, "bumps": d * bump}


def ablation(end):
    """In the end the solid holds the heat 1/speed, and the rest has melted it."""
    return {"face": (end - 2) / 2}


def growing_drop(end):
    line = Line(40)
    first = 0.3 + 0.02 * line.s + 0.98 * line.s**2

    def rates(t, c, coverage):
        r = (first**3 + 0.3 * t / (4 * pi))**(1 / 3)
        adsorption = 50 * (5 * c[0] * (1 - coverage) - coverage)
        return (line.diffusion(c, r, 5e-4, 2, (-0.02 * adsorption, 0)),
                adsorption - coverage * 0.2 / (4 * pi * r[0]**3))

    _, (c, coverage) = evolve(rates, [1 + 0 * first, 5 / 6], end)
    return {"covered": coverage, "min_c": c[0]}


def branching_tip(end, n=80):
    """The outline is a polygon from the pole to the equator, and its sides are the cells."""
    A, B, rate = 2, 3.1, 20

    def measure(r, z):
        sides = np.hypot(np.diff(r), np.diff(z))
        return sides, pi * (r[1:] + r[:-1]) * sides

    def rates(t, of_u, of_v, r, z):
        sides, areas = measure(r, z)
        u, v, gaps = of_u / areas, of_v / areas, (sides + np.r_[sides[1:], 0]) / 2

        def gain(w, rim):
            return np.diff(2 * pi * r[1:] * np.diff(w, append=rim) / gaps, prepend=0)

        tilt = np.arctan2(-np.diff(z), np.diff(r))
        tilt = np.r_[-tilt[0], tilt]
        turn = np.diff(tilt) / np.r_[sides[0], gaps[:-1]]
        normal = (tilt[1:] + tilt[:-1]) / 2
        curvature = turn + np.r_[turn[0], sin(normal[1:]) / r[1:-1]]
        excess = np.maximum((u + np.r_[u[0], u[:-1]]) / 2 - A, 0)
        speed = 4 * excess**2 / (0.2 + excess) / (curvature + sqrt(curvature**2 + 1))
        conversion = u**2 * v - B * u
        return (gain(u, A) + areas * rate * (A - u + conversion),
                10 * gain(v, B / A) - areas * rate * conversion,
                np.r_[speed * sin(normal), 0], np.r_[speed * cos(normal), 0])

    angle = np.linspace(0, pi / 2, n + 1)
    r, z = sin(angle), cos(angle)
    areas = measure(r, z)[1]
    start = [areas * (A + 0.15 * (z[1:] + z[:-1])), areas * B / A, r, z]
    _, (u, _, r, z) = evolve(rates, start, end, rtol=1e-6, atol=1e-9)
    return {"area": measure(r, z)[1].sum(), "mass_catalyst": u.sum()}


def leaf_positions(end, n=48, step=0.01):
    """Fourier series on the cylinder and its mirror image, with Heun's method for the reactions."""
    angle = 2 * pi * np.arange(n)[:, None] / n
    s = (np.arange(2 * n) + 0.5) / n - 1
    around, along = np.fft.fftfreq(n, 1 / n)[:, None], pi * np.arange(n + 1)
    D = np.array([0.04, 3, 0.04])[:, None, None]

    def rates(t, modes):
        a, h, lasting = np.fft.irfft2(modes)
        reactions = [a**2 / (h * (0.5 + 0.5 * lasting + 0.01 * a**2)) - a + 0.02,
                     2 * (a**2 - h), 0.02 * (a - lasting)]
        slopes = np.fft.irfft2(1j * along * modes)
        return np.fft.rfft2(reactions + 0.05 / (2 + 0.05 * t) * s * slopes)

    a = 1 + 0.5 * cos(angle) * (1 + 0.3 * sin(angle)) * sin(pi * s / 2)**2
    modes = np.fft.rfft2([a, 1 + 0 * a, 1 + 0 * a])
    for t in step * np.arange(round(end / step)):
        decay = exp(-step * D * (around**2 + along**2 / (2 + 0.05 * t) / (2 + 0.05 * (t + step))))
        first = rates(t, modes)
        modes = (decay * (modes + step / 2 * first) +
                 step / 2 * rates(t + step, decay * (modes + step * first)))
    a, area = np.fft.irfft2(modes[0]), 2 * pi * (2 + 0.05 * end)
    return {"mass_a": area * a.mean(), "side": area * np.mean(a * cos(angle))}
