"""The magnetic field on the ground under the line of Viet et al., beside the figures of their Table 2.

That table holds |√(Hx² + Hy²)| of the phasors. It falls short of the RMS resultant √(|Hx|² + |Hy|²)
wherever the field rotates. This writes its picture to the current folder.
"""

from pathlib import Path

import numpy as np

import earthline
from earthline import lines, plots

case = earthline.load(Path(__file__).with_name("field-profile.toml"))

if __name__ == "__main__":
    fields = lines.field(case, "exact", x=[0, 2, 4, 6, 8, 10, 15, 20], y=0)
    as_in_the_paper = np.abs(np.sqrt((fields.magnetic[0] ** 2).sum(axis=1)))
    print("x (m)  resultant (A/m)  the paper's formula (A/m)")
    for x, true, printed in zip(fields.x, fields.H[0], as_in_the_paper, strict=True):
        print(f"{x:5g}{true:17.3f}{printed:27.3f}")
    plots.save(lines.field(case, "exact", y=0).plot(), "field-profile.png")
