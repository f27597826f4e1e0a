"""Seeded OpenDSS scripts that define, copy, edit and solve lines in any order and any spelling.

The generator knows which names exist, and nothing of what a command does to them.
"""

import random
import re

METRES = {"m": 1, "ft": 0.3048, "in": 0.0254, "cm": 0.01, "mm": 1e-3, "km": 1e3, "kft": 304.8, "mi": 1609.344}
PROPERTIES = {
    "WireData": "rdc rac runits gmrac gmrunits radius radunits normamps emergamps diam "
    "seasons ratings capradius",
    "LineSpacing": "nconds nphases x h units",
    "LineGeometry": "nconds nphases cond wire x h units normamps emergamps reduce spacing wires",
    "Line": "bus1 bus2 linecode length phases r1 x1 r0 x0 c1 c0 rmatrix xmatrix cmatrix switch rg xg rho "
    "geometry units spacing wires earthmodel",
}
STEMS = {
    "WireData": ["acsr", "Cu_", "4/0-", "w"],
    "LineSpacing": ["s", "50", "Arm#"],
    "LineGeometry": ["g", "60", "Pole-"],
    "Line": ["l", "sw", "Main_"],
}
PATTERNS = [
    ".*",
    ".",
    "[0-9]+",
    r"\d$",
    "^[a-l]",
    "^[^s]",
    "(1|3)$",
    r"^\w+$",
    r"\D\d",
    "sw[0-9]+",
    "zz",
    "_.?",
]
PATTERNS += [r"^\S{2}$", "^(ACSR|CU|MAIN)", "[2468]$", "^.+-", r"\W", "l*1"]
BYSTANDERS = [
    "New Load.ld{n} bus1=sourcebus kW=10 kV=115\n~ pf=0.9",
    "New Capacitor.cap{n} bus1=sourcebus kvar=10 kv=115 basefreq=25",
    "Edit Vsource.source frequency=0.1",
    "Vsource.source.basefreq=400",
    "New Line.plain{n} bus1=sourcebus bus2=p{n} r1=0.1 x1=0.3 rho=7",
    "Set voltagebases=[115, 12.47] maxiterations=30",
    "/* Clear\nSet DefaultBaseFrequency=16.7\n*/",
    "! Edit WireData.w1 rac=5",
    "// Solve",
    "BuildY",
    "MakeBusList",
]


class Generator:
    """`files()` gives the text of main.dss and of the files that it redirects to."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick, self.uniform = self.random.choice, self.random.uniform
        self.commands, self.others, self.variables, self.count = [], {}, [], 0

    def files(self):
        if self.chance(0.1):
            self.start()
            self.steps(3)
        self.start()
        self.steps(self.random.randint(2, 18))
        if not self.names["Line"] or self.chance(0.3):
            self.new_line()
            self.steps(self.random.randint(0, 4))
        return {"main.dss": self.pick(["\n", "\r\n"]).join(self.commands) + "\n", **self.others}

    def chance(self, probability):
        return self.random.random() < probability

    def start(self):
        self.size = self.pick([1, 2, 2, 3, 4, 4, 5])
        self.phases = self.random.randint(max(1, self.size - 2), self.size)
        self.names, self.variables = {kind: [] for kind in STEMS}, []
        # Edits mix a script's units of position, so these are near enough to leave a plausible line.
        self.units = self.pick([["m", "ft", None]] * 4 + [["cm", "in"]])
        start = [self.pick(["Clear", "ClearAll", "cle"])]
        if self.chance(0.3):
            start.insert(self.pick([0, 1]), f"Set DefaultBaseFrequency={self.pick([50, 400])}")
        self.commands += [*start, f"New Circuit.c {self.pick(['', '', 'frequency=50', 'basefreq=50'])}"]
        self.commands += ["Set EarthModel=Carson"] * self.chance(0.85)
        self.commands.append(f"New LineCode.code nphases=3 r1=0.1 x1=0.2 rho={self.pick([100, 40])}")
        self.new_wire()

    def steps(self, count):
        weighted = {
            **dict.fromkeys((self.new_wire, self.new_spacing, self.new_geometry, self.new_line), 3),
            **dict.fromkeys((self.copy, self.batch_edit, self.options, self.bystander, self.solve), 2),
            **{self.edit: 9, self.redirect: 0.5, self.reassign: 1, self.stray_continuation: 0.5},
        }
        for step in self.random.choices(list(weighted), list(weighted.values()), k=count):
            step()

    # The spelling of values and commands.

    def cased(self, text):
        return self.pick([str, str, str.lower, str.upper])(text)

    def variable(self, text):
        self.count += 1
        name = f"@v{self.count}"
        self.commands.append(f"var {name}={text}")
        if self.chance(0.2):
            self.commands.append(f"var {name}b={name} {name}={self.pick(['0', 'junk'])}")
            name += "b"
        self.variables.append(name)
        return self.cased(name)

    def word(self, text):
        return (
            self.variable(text)
            if self.chance(0.08)
            else self.pick(["{}"] * 8 + ['"{}"']).format(self.cased(text))
        )

    def number(self, value, brackets=("()", "[]", "{}", '""', "''")):
        left, right = self.pick(brackets)
        match self.random.randrange(16):
            case 0:
                return self.variable(f"{value:.6g}")
            case 1:
                return f"{left}{self.variable(f'{value / 2:.6g}')} 2 *{right}"
            case 2:
                doubling = self.pick(["{:.6g} 30 sin /", "2 {:.6g} swap *", "{:.6g} 4 sqrt *"])
                return left + doubling.format(value / 2) + right
            case 3:
                return f"{value:.5E}"
        return f"{value:.6g}"

    def array(self, items):
        left, right = self.pick(["[]", "[]", '""', "{}"] + ["()"] * ("(" not in "".join(items)))
        text = left + self.pick([" ", ",", ", ", "\t"]).join(items) + right
        return self.variable(text) if self.chance(0.1) else text

    def spelled(self, kind, pairs, previous=""):
        """One line's parameters: in full, abbreviated or by position."""
        order, parts = PROPERTIES[kind].split(), []
        for key, value in pairs:
            follows = key in order[1:] and order[order.index(key) - 1] == previous
            short = key[: self.random.randint(1, len(key))]
            if key not in order or short in order or next(n for n in order if n.startswith(short)) != key:
                short = key
            name = self.cased(short if self.chance(0.2) else key)
            named = f"{name}{self.pick(['='] * 6 + [' = ', ' =', '= '])}{value}"
            parts.append(value if follows and value[0] not in "\"'([{" and self.chance(0.3) else named)
            previous = key
        return self.pick([" ", " ", "  ", "\t", ", "]).join(parts)

    def emit(self, head, kind, pairs):
        """The head and the pairs, broken into continuation lines anywhere."""
        while True:
            cut = self.random.randint(0, len(pairs)) if self.chance(0.4) else len(pairs)
            comment = self.pick([""] * 8 + [" ! rho=1", " // h=1"])
            self.commands.append(f"{head} {self.spelled(kind, pairs[:cut])}{comment}".lstrip())
            if not (pairs := pairs[cut:]):
                return
            head = self.pick(["~", "~", "more", "M", ""])

    def target(self, kind, name):
        name = self.variable(name) if self.chance(0.05) else self.cased(name)
        return self.pick([""] * 6 + ["object="]) + f"{self.cased(kind)}.{name}"

    def new(self, kind, pairs):
        name = f"{self.pick(STEMS[kind])}{len(self.names[kind]) + 1}"
        self.emit(f"{self.cased('New')} {self.target(kind, name)}", kind, pairs)
        self.names[kind].append(name)
        return name

    def some(self, kind):
        if not self.names[kind]:
            {"LineSpacing": self.new_spacing, "LineGeometry": self.new_geometry, "Line": self.new_line}[
                kind
            ]()
        return self.pick(self.names[kind])

    def shuffled(self, groups):
        return [pair for group in self.random.sample(groups, len(groups)) for pair in group]

    # The values.

    def resistance(self):
        unit = self.pick(["km", "km", "mi", "kft", "m", "ft"])
        keys = self.pick([["rac"], ["rdc"], ["rac", "rdc"]])
        size = self.uniform(5e-5, 8e-4) * METRES[unit]
        return [[(key, self.number(size * self.uniform(0.9, 1)))] for key in keys] + [
            [("runits", self.word(unit))]
        ]

    def wire_size(self, keys):
        unit, radius = self.pick(["mm", "cm", "in", "m", "ft"]), self.uniform(0.003, 0.015)
        ratios = {"radius": 1, "diam": 2, "gmrac": self.uniform(0.4, 0.8), "capradius": 1.2}
        units = self.pick([["radunits"], ["gmrunits"], ["gmrunits", "radunits"]])
        units = ["gmrunits", "radunits"] if len(keys) == 3 else units
        sizes = [[(key, self.number(radius * ratios[key] / METRES[unit]))] for key in keys]
        return sizes + [[(key, self.word(unit))] for key in units]

    def position(self, index, unit):
        """Where a unit is in doubt, the numbers suit both of the script's."""
        scale = METRES[unit] if unit else 0.5 if None in self.units else 0.016
        return (index * 1.5 - 2 + self.uniform(0, 1)) / scale, self.uniform(7, 20) / scale

    def conductor(self, index, *, whole):
        unit = self.pick(self.units)
        x, h = self.position(index, unit)
        groups = [
            [("wire", self.word(self.some("WireData")))],
            [("x", self.number(x))],
            [("h", self.number(h))],
        ]
        if not whole:
            groups = self.random.sample(groups, self.random.randint(1, 3))
        pairs = self.shuffled([*groups, [("units", self.word(unit))]] if unit else groups)
        return [("cond", self.pick([str(index + 1)] * 9 + [f"({index} 1 +)"])), *pairs]

    def arrays(self, unit):
        columns = zip(*(self.position(index, unit) for index in range(self.size)), strict=True)
        return [
            [(key, self.array([self.number(value, ["()"]) for value in column]))]
            for key, column in zip("xh", columns, strict=True)
        ]

    def wires(self):
        names = [self.some("WireData") for _ in range(self.size)]
        return ("wires", self.array([self.variable(n) if self.chance(0.1) else self.cased(n) for n in names]))

    def cross_section(self):
        if self.chance(0.55):
            return [("geometry", self.word(self.some("LineGeometry")))]
        return [("spacing", self.word(self.some("LineSpacing"))), self.wires()]

    def line_settings(self):
        choices = [
            ("rho", self.number(self.pick([100, 10, 250, 3000]))),
            ("earthmodel", self.word(self.pick(["carson"] * 6 + ["c", "FullCarson", "deri"]))),
            self.pick(
                [("rg", "0.5"), ("xg", "2"), ("switch", "no"), ("basefreq", "50"), ("normamps", "300")]
            ),
        ]
        return [[pair] for pair in choices if self.chance(0.4)]

    def changes(self, kind):
        if kind == "WireData":
            if self.chance(0.3):
                return [(self.pick(["rac", "rdc"]), self.number(self.uniform(0.01, 0.3)))]
            sizes = ["gmrac", self.pick(["radius", "diam"]), "capradius"]
            return self.shuffled(self.resistance() if self.chance(0.5) else self.wire_size(sizes))
        if kind == "LineSpacing":
            groups = [*self.arrays(None), [("units", self.word(self.pick(self.units[:2])))]]
            groups += [[("nconds", str(self.size))]] * (None in self.units)
            return self.shuffled(self.random.sample(groups, self.random.randint(1, 3)))
        if kind == "LineGeometry":
            pairs = self.conductor(self.random.randrange(self.size), whole=False)
            options = [pairs, pairs, pairs[1:], [self.wires()], [("normamps", "400")]]
            return self.pick(options + [[("spacing", name)] for name in self.names["LineSpacing"][:1]])
        return self.shuffled(self.line_settings()) or [("rho", "55")]

    # The steps.

    def new_wire(self):
        keys = self.pick([["radius"], ["diam"], ["gmrac"], ["gmrac", "radius"], ["diam", "capradius"]])
        self.new(
            "WireData", self.shuffled([*self.resistance(), *self.wire_size(keys), [("normamps", "500")]])
        )

    def new_spacing(self):
        unit = self.pick(self.units)
        groups = [*self.arrays(unit), [("nphases", str(self.phases))]]
        groups += [[("units", self.word(unit))]] if unit else []
        head = [] if self.size == 3 and self.chance(0.5) else [("nconds", str(self.size))]
        self.new(
            "LineSpacing",
            [("units", "km")] * (bool(head) and self.chance(0.1)) + head + self.shuffled(groups),
        )

    def geometry(self):
        if self.chance(0.3):
            groups = [[("spacing", self.word(self.some("LineSpacing")))], [self.wires()]]
        else:
            groups = [self.conductor(index, whole=True) for index in range(self.size)]
        return [
            ("nconds", self.pick([str(self.size)] * 9 + [f"({self.size} sqr sqrt)"])),
            *self.shuffled(groups),
        ]

    def new_geometry(self):
        pairs = self.geometry()
        reduce = self.pick(["y", "Yes", "true", "T", "y", "y", "no", "False", None])
        for pair in [("nphases", str(self.phases))] + [("reduce", reduce)] * bool(reduce):
            pairs.insert(self.random.randint(0, len(pairs)), pair)
        self.new("LineGeometry", pairs)

    def new_line(self):
        self.count += 1
        live = "".join(f".{node + 1}" for node in range(self.phases))
        ends = ["", live, live + ".0" * (self.size - self.phases), live + ".0"]
        far = f"b{self.count}"
        groups = [
            [
                ("bus1", f"sourcebus{self.pick(ends)}"),
                ("bus2", f"{self.word(far).strip(chr(34))}{self.pick(ends)}"),
            ]
        ]
        length = [("length", self.number(self.uniform(0.5, 3))), ("units", self.pick(["km", "mi", "kft"]))]
        section = self.cross_section()
        pairs = self.shuffled([*groups, length, section, *self.line_settings()])
        if self.chance(0.15):
            earlier = self.pick([("linecode", "code"), ("r1", "0.3"), ("phases", "1"), ("switch", "y")])
            pairs = self.shuffled([[earlier], *self.line_settings()]) + pairs
        if self.names["Line"] and self.chance(0.2):
            # On one line, since after a like= a continuation would take the model line's section away.
            pairs.insert(
                self.random.randint(0, pairs.index(section[0])), ("like", self.word(self.some("Line")))
            )
            name = f"copy{self.count}"
            self.commands.append(f"New Line.{name} {self.spelled('Line', pairs)}")
            self.names["Line"].append(name)
        else:
            self.new("Line", pairs)

    def copy(self):
        kind = self.pick(["WireData", "LineSpacing", "LineGeometry"])
        pairs = [("like", self.word(self.some(kind)))]
        pairs += self.changes(kind) if self.chance(0.7) else []
        if kind == "WireData" and self.chance(0.2):
            pairs = self.changes(kind) + pairs
        self.new(kind, pairs)

    def edit(self):
        kind = self.pick(list(STEMS))
        name = self.some(kind)
        pairs = self.changes(kind)
        if kind == "Line" and self.chance(0.4):
            pairs = self.shuffled([pairs, self.cross_section()])
        elif kind == "LineGeometry" and self.chance(0.15):
            pairs = self.geometry()
        elif kind in ("WireData", "LineSpacing") and None in self.units and self.chance(0.1):
            pairs = [("like", self.some(kind))]
        match self.random.randrange(9):
            case 0:
                (key, value), *rest = pairs
                self.commands.append(f"{kind}.{name}.{key}={value} {self.spelled(kind, rest, key)}")
            case 1:
                select = ["Select {}", "Set object={}", "Set element={}", "? {}.like", "Edit {}"]
                self.commands.append(self.pick(select).format(f"{kind}.{name}"))
                self.commands += [self.pick(["Solve", "Set tolerance=1e-5", "var @idle=1"])] * self.chance(
                    0.3
                )
                self.emit("~", kind, pairs)
            case 2 if kind != "Line":
                self.emit(f"New {self.target(kind, name)}", kind, pairs)
            case _:
                self.emit(f"{self.pick(['Edit', 'edit', 'ed', 'E'])} {self.target(kind, name)}", kind, pairs)

    def batch_edit(self):
        kind = self.pick(list(STEMS))
        name = self.some(kind)
        pattern = self.pick([*PATTERNS, f"^{re.escape(name)}$", self.cased(name[:2])])
        pairs = self.changes(kind)
        self.emit(f"{self.pick(['BatchEdit', 'batch'])} {kind}.{pattern}", kind, pairs)

    def stray_continuation(self):
        kind = self.pick(list(STEMS))
        self.some(kind)
        pairs = self.changes(kind)
        self.commands += [f"Edit {kind}.absent", f"~ {self.spelled(kind, pairs)}"]

    def reassign(self):
        """A variable's new value must not reach back to where it was used."""
        self.commands += [f"var {self.pick(self.variables)}=77"] if self.variables else []

    def option(self):
        base = self.pick(["basefrequency", "basefreq", "b", "DefaultBaseFreq"])
        return self.pick(
            [
                f"{base}={self.number(self.pick([50, 60]))}",
                f"{self.pick(['frequency', 'f'])}={self.pick([50, 60, 300])}",
                f"{self.pick(['EarthModel', 'earth'])}={self.pick(['carson'] * 4 + ['full', 'Deri'])}",
                "mode=snap",
                "controlmode=off",
                "terminal=1 50",
            ]
        )

    def options(self):
        options = " ".join(self.option() for _ in range(self.random.randint(1, 2)))
        self.commands.append(f"{self.pick(['Set', 'Solve'])} {options}")

    def solve(self):
        harmonics = (
            f"Solve\nSet harmonics={self.pick(['[5 7]', '(1)', 'all'])}\nSolve mode=harmonics\nSet mode=snap"
        )
        show = f"Show LineConstants {self.pick(['', '50', '60 km 250', 'freq=60 units=mi rho=30'])}"
        self.commands.append(
            self.pick(["Solve", "Solve", "so", "CalcVoltageBases", "calcv", harmonics, show])
        )

    def bystander(self):
        self.count += 1
        lines = [f"{verb} Line.{name}" for name in self.names["Line"][:1] for verb in ("Disable", "Enable")]
        self.commands.append(self.pick([*BYSTANDERS, "\n".join(lines)]).format(n=self.count))

    def redirect(self):
        outer, self.commands = self.commands, []
        self.steps(2)
        name = f"part{len(self.others)}.dss"
        self.others[name] = "\n".join(self.commands) + "\n"
        self.commands = [
            *outer,
            f"{self.pick(['Redirect', 'Compile', 'redir'])} {self.pick(['{}', '({})']).format(name)}",
        ]
