"""Twelve design problems, and the common variants of two.

RC numbers are those of Kumar, Wu, Ali, Mallipeddi, Suganthan and Das (2020), the CEC2020 real-world
suite. The formulas follow its organisers' code where their report differs.
"""

from problems.formula.statement import Statement, total, xs
from problems.problem import Problem, Protocol
from problems.registry import ProblemSet

_BEAM_COST = "1.10471*h^2*l + 0.04811*t*b*(14 + l)"
_BEAM_STRENGTH = ("sqrt(s1^2 + s1*s2*l/R + s2^2) - 13600", "504000/(b*t^2) - 30000", "h - b")


def _beam(inertia: str, section: str) -> dict[str, str]:
    return {
        "R": "sqrt(l^2 + (h+t)^2)/2",
        "J": f"2*sqrt(2)*h*l*{inertia}",
        "s1": "6000/(sqrt(2)*h*l)",
        "s2": "6000*(14 + l/2)*R/J",
        "Pc": f"4.013*30e6*t*b^3/{section}/196 * (1 - t/28*sqrt(0.625))",
    }


_VESSEL_COST = "0.6224*Ts*R*L + 1.7781*Th*R^2 + 3.1661*Ts^2*L + 19.84*Ts^2*R"
_VESSEL_LIMITS = ("0.0193*R - Ts", "0.00954*R - Th", "1296000 - pi*R^2*(L + 4*R/3)", "L - 240")

# In inches. The organisers' code misprints the 25th as 0.0105.
_WIRES = (
    *(0.009, 0.0095, 0.0104, 0.0118, 0.0128, 0.0132, 0.014, 0.015, 0.0162, 0.0173, 0.018, 0.02),
    *(0.023, 0.025, 0.028, 0.032, 0.035, 0.041, 0.047, 0.054, 0.063, 0.072, 0.08, 0.092, 0.105),
    *(0.12, 0.135, 0.148, 0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331),
    *(0.362, 0.394, 0.4375, 0.5),
)
_SPEEDS = dict(enumerate((750, 450, 250, 150), 1))  # of the pulley's steps


def _pulley() -> dict[str, str]:
    let = {"w": "x5/1000"}
    for i, speed in _SPEEDS.items():
        d, r = f"d{i}", f"r{i}"
        let |= {d: f"x{i}/1000", r: f"{speed}/350"}
        let[f"E{i}"] = f"exp(0.35*(pi - 2*asin(({r} - 1)*{d}/6)))"
        let[f"C{i}"] = f"pi*{d}*(1 + {r})/2 + (({r} - 1)*{d})^2/12 + 6"
    return let


TABLE = {
    "welded_beam": Statement(  # RC19
        best=1.67021772628,
        box={"h": (0.125, 2), "l t": (0.1, 10), "b": (0.1, 2)},
        let=_beam("R^2", "sqrt(30)"),
        f=_BEAM_COST,
        g=[*_BEAM_STRENGTH, "3.2928/(t^2*b) - 0.25", "6000 - Pc"],
    ),
    "welded_beam_classic": Statement(  # Coello's form
        best=1.7248523086,
        box={"h": (0.1, 2), "l t": (0.1, 10), "b": (0.1, 2)},
        let=_beam("(l^2/12 + (h+t)^2/4)", "6"),
        f=_BEAM_COST,
        g=[
            *_BEAM_STRENGTH,
            "0.10471*h^2 + 0.04811*t*b*(14 + l) - 5",
            "0.125 - h",
            "2.1952/(t^3*b) - 0.25",
            "6000 - Pc",
        ],
    ),
    "pressure_vessel": Statement(  # RC18
        best=6059.71433505,
        box={"ns nh": (1, 99), "R L": (10, 200)},
        integers="ns nh",
        let={"Ts": "0.0625*ns", "Th": "0.0625*nh"},
        f=_VESSEL_COST,
        g=_VESSEL_LIMITS,
    ),
    "pressure_vessel_continuous": Statement(
        best=5885.33277362,
        box={"Ts Th": (0, 99), "R L": (10, 200)},
        f=_VESSEL_COST,
        g=_VESSEL_LIMITS,
    ),
    "spring": Statement(  # RC17
        best=0.0126652327883,
        box={"d": (0.05, 2), "D": (0.25, 1.3), "N": (2, 15)},
        f="(N + 2)*D*d^2",
        g=[
            "1 - D^3*N/(71785*d^4)",
            "D*(4*D - d)/(12566*d^3*(D - d)) + 1/(5108*d^2) - 1",
            "1 - 140.45*d/(D^2*N)",
            "(d + D)/1.5 - 1",
        ],
    ),
    "spring_discrete": Statement(  # RC30
        best=2.65855916597,
        box={"N": (1, 70), "D": (0.6, 3), "k": (1, len(_WIRES))},
        integers="N k",
        let={
            "d": total(f"(k == {k})*{wire}" for k, wire in enumerate(_WIRES, 1)),
            "C": "D/d",
            "K": "11.5e6*d^4/(8*N*D^3)",
            "W": "(4*C - 1)/(4*C - 4) + 0.615/C",
        },
        f="pi^2*D*d^2*(N + 2)/4",
        g=[
            "8000*W*D/(pi*d^3) - 189000",
            "1000/K + 1.05*(N + 2)*d - 14",
            "0.2 - d",
            "D - 3",
            "3 - C",
            "300/K - 6",
            "0*D",  # 0 by algebra; as the organisers compute it, rounding often makes it positive
            "1.25 - 700/K",
        ],
    ),
    "speed_reducer": Statement(  # RC15
        best=2994.42446576,
        box={
            "b": (2.6, 3.6),
            "m": (0.7, 0.8),
            "z": (17, 28),
            "l1 l2": (7.3, 8.3),
            "d1": (2.9, 3.9),
            "d2": (5, 5.5),
        },
        f="0.7854*b*m^2*(3.3333*z^2 + 14.9334*z - 43.0934) - 1.508*b*(d1^2 + d2^2)"
        " + 7.477*(d1^3 + d2^3) + 0.7854*(l1*d1^2 + l2*d2^2)",
        g=[
            "27 - b*m^2*z",
            "397.5 - b*m^2*z^2",
            "1.93 - m*z*d1^4/l1^3",
            "1.93 - m*z*d2^4/l2^3",
            "10*sqrt((745*l1/(m*z))^2 + 16.91e6)/d1^3 - 1100",
            "10*sqrt((745*l2/(m*z))^2 + 157.5e6)/d2^3 - 850",
            "m*z - 40",
            "5 - b/m",
            "b/m - 12",
            "1.5*d1 + 1.9 - l1",
            "1.1*d2 + 1.9 - l2",
        ],
    ),
    "three_bar_truss": Statement(  # RC20
        best=263.895843376,
        box={"a b": (0, 1)},
        let={"q": "sqrt(2)*a^2 + 2*a*b"},
        f="100*(2*sqrt(2)*a + b)",
        g=["2*(sqrt(2)*a + b)/q - 2", "2*b/q - 2", "2/(a + sqrt(2)*b) - 2"],
    ),
    "gear_train": Statement(  # RC31, but with whole teeth
        best=2.70085714889e-12,
        box={"a b c d": (12, 60)},
        integers="a b c d",
        f="(1/6.931 - a*b/(c*d))^2",
    ),
    "cantilever": Statement(
        best=1.3399563606,
        box={xs(1, 5): (0.01, 100)},
        f="0.0624*(x1 + x2 + x3 + x4 + x5)",
        g=["61/x1^3 + 37/x2^3 + 19/x3^3 + 7/x4^3 + 1/x5^3 - 1"],
    ),
    "clutch_brake": Statement(  # RC21
        best=0.235242457901,
        box={"ri": (60, 80), "ro": (90, 110), "t": (1, 3), "F": (0, 1000), "Z": (2, 9)},
        let={
            "A": "pi*(ro^2 - ri^2)",
            "c": "2/3*(ro^3 - ri^3)",
            "w": "250*pi/30",
            "V": "w*c/(ro^2*ri^2)",
            "M": "0.6*F*Z*c/(ro^2 - ri^2)",
            "T": "55*w/(M + 3)",
        },
        f="7.8e-6*A*t*(Z + 1)",
        g=[
            "20 + ri - ro",
            "(Z + 1)*(t + 0.5) - 30",
            "F/A - 1",
            "F/A*V - 10",
            "V - 10",
            "T - 15",
            "60 - M",
            "-T",
        ],
    ),
    "step_cone_pulley": Statement(  # RC23
        best=16.0698687251,
        box={xs(1, 2): (0, 60), xs(3, 5): (0, 90)},
        let=_pulley(),
        f="1800*pi*w*" + total(f"d{i}^2*(1 + r{i}^2)" for i in _SPEEDS),
        g=[
            *(f"2 - E{i}" for i in _SPEEDS),
            *(f"0.75*745.6998 - 14000*w*(1 - 1/E{i})*pi*d{i}*{n}/60" for i, n in _SPEEDS.items()),
        ],
        h=["C1 - C2", "C1 - C3", "C1 - C4"],
    ),
    "thrust_bearing": Statement(  # RC25; the three 1e-5 are the organisers'
        best=1616.11976505,
        box={"R R0": (1, 16), "mu": (1e-6, 16e-6), "Q": (1, 16)},
        let={
            "dT": "2*(10^((10.04 - log10(log10(8.122e6*mu + 0.8)))/3.55) - 560)",
            "E": "9336*0.0307*0.5*Q*dT",
            "s": "(25*pi)^2*pi*mu*(R^4 - R0^4)/(2*E) - 1e-5",
            "L": "log(R/R0)",
            "P": "6*mu*Q*L/(pi*s^3)",
            "W": "pi*P*(R^2 - R0^2)/(2*(L - 1e-5))",
        },
        f="(Q*P/0.7 + E)/12",
        g=[
            "101000 - W",
            "P - 1000",
            "dT - 50",
            "0.001 - s",
            "R0 - R",
            "0.0307*Q/(386.4*P*2*pi*R*s) - 0.001",
            "W/(pi*(R^2 - R0^2) + 1e-5) - 5000",
        ],
    ),
    "gas_compressor": Statement(  # RC29
        best=2964895.41734,
        box={"L": (20, 50), "r": (1, 10), "D": (20, 50), "y": (0.1, 60)},
        f="8.61e5*sqrt(L/y)*r/D^(2/3) + 3.69e4*D + (7.72e8*r^0.219 - 765.43e6)/L",
        g=["(y + 1)/r^2 - 1"],
    ),
}


def build(function: str, epsilon: float | None = None) -> Problem:
    statement = TABLE[function]
    protocol = Protocol(budget=100_000, floor=1e-8 * statement.best)
    return statement.problem("engineering", function, protocol, epsilon)


ENGINEERING = ProblemSet(build, tuple(TABLE))
