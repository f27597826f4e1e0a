"""What a coast and a fault do to the zero-sequence impedance of a 110 kV line at 50 Hz, against distance.

Distances in m may be given as arguments.
"""

import sys
from pathlib import Path

import earthline

LAND = {"resistivity": 1000}
NEIGHBOURS = {
    "coast": {"kind": "coast", "depth": 30, "shelf": 300},
    "fault": {"kind": "fault", "right_resistivity": 10},
}


def zero_sequence(ground, method):
    keys = earthline.load(Path(__file__).with_name("line-110kv.toml")).to_dict()
    case = earthline.Case.from_dict(keys | {"frequencies": [50], "ground": ground})
    return earthline.solve(case, method, reduce="sequence")


def main(distances):
    inland = zero_sequence(LAND, "exact").Z[0, 0, 0]
    print(f"Inland, Z0 is {1e3 * inland:.4f} Ω/km")
    print(f"{'':6}{'distance (m)':>13}{'R0 (%)':>9}{'X0 (%)':>9}{'equivalent (Ω·m)':>18}")
    for name, keys in NEIGHBOURS.items():
        for distance in distances:
            result = zero_sequence(LAND | keys | {"x": distance}, "fem")
            near, fit = result.Z[0, 0, 0], earthline.compare.equivalent_resistivity(result)
            changes = 100 * (near.real / inland.real - 1), 100 * (near.imag / inland.imag - 1)
            print(f"{name:6}{distance:13g}{changes[0]:+9.1f}{changes[1]:+9.1f}{fit.resistivity[0]:18.0f}")


if __name__ == "__main__":
    main([float(text) for text in sys.argv[1:]] or [30, 100, 300, 1000, 3000, 10000])
