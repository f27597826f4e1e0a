"""OpenDSS's script language, as far as reading needs it: lines, parameters, variables and RPN."""

from __future__ import annotations

import functools
import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from ...parsing import limits

_VALUE = r"""(?:"[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))++)"""
_PARAMETER = re.compile(
    rf"(?P<gap>[\s,]*+)(?!//)(?P<first>{_VALUE})(?P<equals>\s*+=\s*+(?P<second>{_VALUE})?)?"
)
_ITEM = re.compile(r"""\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}|"[^"]*"|'[^']*'|[^\s,]+""")
_EMPTY_ITEM = re.compile(r"^,|,\s*+,|\|")
_VARIABLE = re.compile(r"@[^.^]+")
_INNER_VARIABLE = re.compile(r"""(?<![^\s,(\[{"'])@[^\s,.^)\]}"']+""")
_LONGEST_VALUE = 100_000
_REST = re.compile(r"[\s,]*+(?:$|!|//)")
_DECIMALS = re.compile(r",[0-9]+(?:[eE][-+]?[0-9]+)?(?:\s|$)")
_NUMBER = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_CLOSERS = {'"': '"', "'": "'", "(": ")", "[": "]", "{": "}"}

_BINARY: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": math.pow,
    "atan2": lambda y, x: math.degrees(math.atan2(y, x)),
}
_UNARY: dict[str, Callable[[float], float]] = {
    "sqrt": math.sqrt,
    "sqr": lambda x: x * x,
    "inv": lambda x: 1 / x,
    "ln": math.log,
    "exp": math.exp,
    "log10": math.log10,
    "sin": lambda x: math.sin(math.radians(x)),
    "cos": lambda x: math.cos(math.radians(x)),
    "tan": lambda x: math.tan(math.radians(x)),
    "asin": lambda x: math.degrees(math.asin(x)),
    "acos": lambda x: math.degrees(math.acos(x)),
    "atan": lambda x: math.degrees(math.atan(x)),
}


class Parameter(NamedTuple):
    """`name=value`, or a value alone. `doubt` says why the value cannot be trusted, if it cannot."""

    name: str
    value: str
    doubt: str = ""


def statements(text: str) -> Iterator[tuple[int, str]]:
    """Each line's number and text, less blank lines and block comments."""
    in_comment = False
    number, position = 1, 0
    for match in re.finditer(r"[^\s\0\ufeff][^\n]*", text):
        number, position = number + text.count("\n", position, match.start()), match.start()
        line = match[0].replace("\0", " ")
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        else:
            yield number, line


def parameters(line: str) -> Iterator[Parameter]:
    """A line's parameters, up to any comment."""
    line = f"~ {line[1:]}" if line.startswith("~") else line
    position, cut, after_bracket = 0, "", False
    while match := _PARAMETER.match(line, position):
        position, gap = match.end(), match["gap"]
        name, value = (match["first"], match["second"] or "") if match["equals"] else ("", match["first"])
        if gap.count(",") > 1 or (after_bracket and "," in gap[1:]):
            cut = cut or "OpenDSS stops reading at the stray comma before it; remove that comma"
        doubt, after_bracket = cut, bool(name) and value[:1] in _CLOSERS
        if value[:1] in _CLOSERS and (len(value) == 1 or value[-1] != _CLOSERS[value[0]]):
            doubt = f"its closing {_CLOSERS[value[0]]} is missing"
        elif name and value.lstrip("+-").isdecimal() and _DECIMALS.match(line, position):
            doubt = "it seems to have a decimal comma, which OpenDSS takes for a separator; write a point"
        elif not _unquoted(value):
            doubt = "it is empty; give a value, or leave it out"
            cut = cut or "OpenDSS stops reading at the empty value before it; fill that in, or remove it"
        yield Parameter(_unquoted(name), _unquoted(value), doubt)
    if not _REST.match(line, position):
        yield Parameter("", line[position:].strip(), "an = stands where a value should")


class Variables:
    """What `var` has defined. `characters` counts the text that has been put in their place."""

    def __init__(self) -> None:
        self.values: dict[str, str] = {}
        self.characters = 0

    def define(self, name: str, value: str, place: str) -> None:
        """A variable inside brackets is looked up when the value is used, and not now."""
        value = self.leading(value)
        limits.check_count(place, len(value), _LONGEST_VALUE, "characters in a variable")
        self.values[name.lower()] = value

    def leading(self, text: str) -> str:
        """The text with a variable at its start replaced, as in "@bus.1.2"."""
        match = _VARIABLE.match(text)
        return self._value(match[0]) + text[match.end() :] if match else text

    def everywhere(self, text: str) -> str:
        """The same, and with those replaced that are items of an array or of an RPN expression."""

        def item(match: re.Match[str]) -> str:
            value = self._value(match[0])
            return f"({value})" if len(value.split()) > 1 else value

        return _INNER_VARIABLE.sub(item, self.leading(text)) if "@" in text else text

    def _value(self, name: str) -> str:
        value = self.values.get(name.lower(), name)
        self.characters += len(value)
        limits.check_count("var", self.characters, limits.SCRIPT_BYTES, "characters of variables' values")
        return value


@functools.lru_cache(maxsize=1024)
def expand(word: str, names: tuple[str, ...]) -> str | None:
    """The name that a word spells or abbreviates. Of several, OpenDSS takes the first."""
    word = word.lower()
    return word if word in names else next((name for name in names if word and name.startswith(word)), None)


def keyed(given: Iterable[Parameter], names: tuple[str, ...]) -> Iterator[tuple[str, Parameter]]:
    """Each parameter with its full name, or "" if unknown. One with no name takes that after the last."""
    index = -1
    for parameter in given:
        key = expand(parameter.name, names) if parameter.name else "".join(names[index + 1 : index + 2])
        index = names.index(key) if key else len(names)
        yield key or "", parameter


def is_yes(text: str) -> bool:
    """OpenDSS looks only at the first letter, and takes all else for no."""
    return text[:1].lower() in ("y", "t")


def number(text: str) -> float:
    """A number, or an expression in reverse Polish notation such as "0.1 2 *"."""
    if missing := _INNER_VARIABLE.search(text):
        raise ValueError(f"the variable {missing[0][:80]} has no number as its value; set it first with var")
    stack: list[float] = []
    try:
        for word in text.lower().replace(",", " ").split():
            if word in _BINARY:
                right = stack.pop()
                stack.append(_BINARY[word](stack.pop(), right))
            elif word in _UNARY:
                stack.append(_UNARY[word](stack.pop()))
            elif word == "swap":
                stack += [stack.pop(), stack.pop()]
            elif word == "pi" or _NUMBER.fullmatch(word):
                stack.append(math.pi if word == "pi" else float(word))
            else:
                raise ValueError(word)
    except (ArithmeticError, IndexError, ValueError):
        stack = []
    if len(stack) != 1 or not math.isfinite(stack[0]):
        raise ValueError("it is neither a finite number nor an RPN expression that gives one")
    return stack[0]


def words(text: str) -> list[str]:
    """The items of an array."""
    if _EMPTY_ITEM.search(text):
        raise ValueError("OpenDSS ends an array at an empty item or a |; part the items by spaces")
    return [_unquoted(word) for word in _ITEM.findall(text)]


def _unquoted(text: str) -> str:
    return text[1:].removesuffix(_CLOSERS[text[0]]).strip() if text[:1] in _CLOSERS else text
