"""A surface kind of your own. Try: earthline --plugin embankment.py solve embankment.toml"""

import earthline


@earthline.register_surface
class Embankment(earthline.Surface):
    """A bank with a level top, `height` above the plain. Its sides run out `slope` metres a metre."""

    kind = "embankment"
    top: earthline.PositiveLength
    height: earthline.PositiveLength
    slope: float = 1.5

    def corners(self):
        edge = self.top / 2
        foot = edge + self.slope * self.height
        return [(-foot, 0.0), (-edge, self.height), (edge, self.height), (foot, 0.0)]
