"""A kind of ground of your own: a river in a valley, on gravel over bedrock."""

import earthline


@earthline.register_ground
class RiverValley(earthline.GroundKind):
    kind = "river-valley"
    width: earthline.PositiveLength
    depth: earthline.PositiveLength
    gravel: earthline.Resistivity = 200
    bedrock: earthline.Resistivity = 3000

    def surface(self):
        bank, floor = self.width / 2, -self.depth
        return {"kind": "profile", "points": [[-3 * bank, 0], [-bank, floor], [bank, floor], [3 * bank, 0]]}

    def layers(self):
        return [{"resistivity": self.gravel, "thickness": 4, "follow": True}, {"resistivity": self.bedrock}]

    def bodies(self):
        bank, floor = self.width / 2, -self.depth
        return [{"resistivity": 30, "points": [[-bank, floor], [0, floor - 2], [bank, floor]]}]
