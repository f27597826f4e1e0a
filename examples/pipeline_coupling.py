"""What a 110 kV line induces in a pipeline, a fence and a telephone pair, in load and in an earth fault."""

from pathlib import Path

import earthline
from earthline import lines

case = earthline.load(Path(__file__).with_name("pipeline.toml"))


def with_earth_fault(case, amperes):
    """The case with only phase a carrying current, which returns through the earth and the earth wire."""
    keys = case.to_dict()
    for conductor in keys["conductor"]:
        conductor.pop("current", None)
        conductor.pop("voltage", None)
    keys["conductor"][0]["current"] = {"rms": amperes, "angle": 0}
    return earthline.Case.from_dict(keys)


if __name__ == "__main__":
    for title, loaded in (("Normal load", case), ("An earth fault of 5 kA", with_earth_fault(case, 5000))):
        result = earthline.solve(loaded, "exact")
        print(title)
        print(lines.coupling(result, ["pipe", "fence"], pairs=[("tip", "ring")], length="2 km"))
