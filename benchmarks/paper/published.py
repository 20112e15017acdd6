"""Means printed in Tables 3 to 6 of O. T. Altinoz and A. E. Yilmaz, "Multiobjective Hooke–Jeeves
algorithm with a stochastic Newton–Raphson-like step-size method", Expert Systems With Applications
117 (2019). The paper's H is filed under GD: docs/paper.md says why.
"""

#: By metric and algorithm, for F1 to F10.
TWO_OBJECTIVES = {
    "gd": {
        "MOHJ": (
            0.0015227, 0.0012929, 0.0015068, 0.044554,
            0.067151, 0.014487, 0.058907, 0.015897, 0.37262, 0.51734,
        ),
        "NSGA-II": (
            0.028614, 0.027154, 0.047762, 0.027335,
            0.12146, 0.039713, 0.20968, 0.027397, 0.51445, 0.69735,
        ),
    },
    "spread": {
        "MOHJ": (
            0.74705, 0.54207, 0.76675, 0.78121,
            0.53856, 0.60859, 0.58019, 0.65477, 0.49755, 0.37556,
        ),
        "NSGA-II": (
            0.67825, 0.67609, 0.71838, 0.6994,
            0.67506, 0.68494, 0.71483, 0.67874, 0.75882, 0.69169,
        ),
    },
    "hypervolume_gap": {
        "MOHJ": (
            1.8421, 1.9353, 2.227, 0.75844,
            1.7801, 2.1386, 1.8795, 1.8448, 1.8888, 3.6375,
        ),
        "NSGA-II": (
            2.8862, 2.0223, 3.0291, 1.5441,
            6.6084, 3.8478, 6.9933, 2.8774, 22.4421, 50.8868,
        ),
    },
}  # fmt: skip

#: H by algorithm, for MaOP1 and then MaOP2, each at 3, 5, 8 and 10 objectives.
MANY_OBJECTIVES = {
    "MOHJ": (0.478, 0.307, 0.473, 0.308, 2.646, 0.9204, 0.2863, 0.03866),
    "NSGA-II": (2.828, 4.374, 5.931, 8.265, 19.74, 12.36, 8.700, 10.90),
    "MOEA/D": (1.206, 1.444, 1.309, 1.509, 1.307, 0.1076, 0.02739, 0.01381),
    "AGE-II": (2.990, 4.285, 6.053, 7.855, 24.60, 13.78, 9.664, 11.51),
}
