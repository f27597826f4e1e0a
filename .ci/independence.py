"""Check that the back-ends stay independent: if they shared numerics, their agreement would prove nothing."""

import ast
import sys
from collections.abc import Iterator
from importlib.util import resolve_name
from pathlib import Path

BACKENDS = ("analytic", "fem", "mom")
# All that a back-end may take from the rest: the case, and the terms of the question and the answer.
SHARED = ("accuracy", "arrays", "constants", "errors", "method", "model", "numerical", "reduction")
MESHERS = ("gmsh", "skfem")


def breaches(root: Path) -> Iterator[str]:
    """A line for each import under `root` that breaks a rule."""
    for folder in (*BACKENDS, "compare", "earthline"):
        for file in sorted((root / folder).rglob("*.py")):
            path = file.relative_to(root)
            parts = path.with_suffix("").parts
            module = parts if folder == "earthline" else ("earthline", *parts)
            for line, name in imports(file, package=".".join(module[:-1])):
                if rule := broken_rule(module[1], name):
                    yield f"{path.as_posix()}:{line}: imports {name}, but {rule}"


def imports(file: Path, package: str) -> Iterator[tuple[int, str]]:
    """The line and full name of all that a file imports, inside functions too."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from ((node.lineno, alias.name) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            yield from ((node.lineno, f"{source}.{alias.name}") for alias in node.names)


def broken_rule(owner: str, name: str) -> str | None:
    """Why the part `owner` of the package may not import `name`, or None if it may."""
    top, second, *_ = [*name.split("."), ""]
    if top in MESHERS and owner != "fem":
        return "only fem may use a mesher"
    # In the checkout's root, the four folders can be imported by their bare names too.
    target = second if top == "earthline" else top if top in (*BACKENDS, "compare") else owner
    if target == owner:
        return None
    if owner in BACKENDS and target not in SHARED:
        return "a back-end may import only itself and the shared model"
    if owner in SHARED and target in (*BACKENDS, "compare"):
        return "what the back-ends share may depend on none of them"
    if owner == "compare" and target in BACKENDS:
        return "compare reaches methods only through the registry"
    return None


def main(root: Path) -> int:
    found = list(breaches(root))
    print("\n".join(found) or "The back-ends are independent.")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[1]))
