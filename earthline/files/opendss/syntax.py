"""OpenDSS's script language, as far as reading needs it: lines, parameters, abbreviations and RPN."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

_VALUE = r"""(?:"[^"]*"?|'[^']*'?|\([^)]*\)?|\[[^\]]*\]?|\{[^}]*\}?|(?:[^\s,=!/]|/(?!/))++)"""
_PARAMETER = re.compile(rf"[\s,]*+(?!//)(?P<first>{_VALUE})(?P<equals>\s*+=\s*+(?P<second>{_VALUE})?)?")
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
    position = 0
    while match := _PARAMETER.match(line, position):
        position = match.end()
        name, value = (match["first"], match["second"] or "") if match["equals"] else ("", match["first"])
        doubt = ""
        if value[:1] in _CLOSERS and (len(value) == 1 or value[-1] != _CLOSERS[value[0]]):
            doubt = f"its closing {_CLOSERS[value[0]]} is missing"
        elif name and value.lstrip("+-").isdecimal() and _DECIMALS.match(line, position):
            doubt = "it seems to have a decimal comma, which OpenDSS takes for a separator; write a point"
        yield Parameter(_unquoted(name), _unquoted(value), doubt)
    if not _REST.match(line, position):
        yield Parameter("", line[position:].strip(), "an = stands where a value should")


def expand(word: str, names: Sequence[str]) -> str | None:
    """The name that a word spells or abbreviates. Of several, OpenDSS takes the first."""
    word = word.lower()
    return word if word in names else next((name for name in names if word and name.startswith(word)), None)


def number(text: str) -> float:
    """A number, or an expression in reverse Polish notation such as "0.1 2 *"."""
    stack: list[float] = []
    try:
        for word in words(text.lower()):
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
    return [_unquoted(word) for word in re.findall(r"""\([^()]*\)|"[^"]*"|'[^']*'|[^\s,|]+""", text)]


def _unquoted(text: str) -> str:
    return text[1:].removesuffix(_CLOSERS[text[0]]).strip() if text[:1] in _CLOSERS else text
