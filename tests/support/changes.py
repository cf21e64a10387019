"""Which functions are new, or defined differently than at the last release.

Run as a script, it prints them. Given a commit, it records that commit's in `released.json`.

A function's definition is its line in the export list, and every statement of `_properties` and
`_columns` that this names, directly or through others. Comments and docstrings do not count.
The layers below serve every function, so one function of each kind answers for them.
"""

import ast
import hashlib
import json
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).parents[2]
RELEASED = ROOT / "tests" / "released.json"
EXPORT_LISTS = {"teos_jax": "", "teos_jax.boussinesq": "boussinesq.", "teos_jax.models": "models."}
LAYERS = "teos_jax._properties", "teos_jax._columns"


@cache
def changed():
    """Their labels."""
    released = json.loads(RELEASED.read_text())["definitions"]
    return {name for name, x in fingerprints(checked_out()).items() if released.get(name) != x}


def checked_out():
    """The text of each file of the package, by its path."""
    paths = (ROOT / "teos_jax").rglob("*.py")
    return {x.relative_to(ROOT).as_posix(): x.read_text(encoding="utf-8") for x in paths}


def fingerprints(files):
    """A hash of each exported definition, by its label."""
    modules = {x.removesuffix(".py").removesuffix("/__init__").replace("/", "."): x for x in files}
    statements, imports = {}, {}
    for module, path in modules.items():
        if module in EXPORT_LISTS or module.startswith(LAYERS):
            for node in ast.parse(files[path]).body:
                for name in _bound_by(node):
                    statements.setdefault((module, name), []).append(node)
                for alias in node.names if isinstance(node, ast.ImportFrom) else ():
                    imports[module, alias.asname or alias.name] = node.module, alias.name

    def resolved(place):
        return resolved(imports[place]) if place in imports else place

    @cache
    def uses(place):
        found = set()
        for node in (x for statement in statements[place] for x in ast.walk(statement)):
            match node:
                case ast.Name(name):
                    found.add(resolved((place[0], name)))
                case ast.Attribute(ast.Name(name), inner):
                    found.add(resolved((".".join(resolved((place[0], name))), inner)))
        return found & statements.keys()

    def reach(place, found):
        found.add(place)
        for other in uses(place):
            if other not in found:
                reach(other, found)
        return found

    text = cache(lambda place: _spelt(statements[place]))
    reached = {place: reach(place, set()) for place in statements if place[0] in EXPORT_LISTS}
    return {
        EXPORT_LISTS[module] + name: _hash(sorted(map(text, places)))
        for (module, name), places in sorted(reached.items())
        if not name.startswith("_") and any(place[0].startswith(LAYERS) for place in places)
    }


def _bound_by(node):
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return [node.name]
    stored = (x for x in ast.walk(node) if isinstance(getattr(x, "ctx", None), ast.Store))
    return [x.id for x in stored if isinstance(x, ast.Name)]


def _spelt(node):
    """Like `ast.dump`, but the same in every version of Python, and without docstrings."""
    match node:
        case ast.Expr(ast.Constant(str())) | ast.Constant(""):
            return ""
        case ast.AST():
            fields = (_spelt(x) for _, x in ast.iter_fields(node) if x not in (None, []))
            return f"{type(node).__name__}({','.join(fields)})"
        case list():
            return f"[{','.join(filter(None, map(_spelt, node)))}]"
    return repr(node)


def _hash(texts):
    return hashlib.sha256("".join(texts).encode()).hexdigest()[:12]


def record(commit):
    def git(*words):
        return subprocess.check_output(["git", *words], cwd=ROOT, encoding="utf-8")

    paths = git("ls-tree", "-r", "--name-only", commit, "teos_jax").splitlines()
    files = {path: git("show", f"{commit}:{path}") for path in paths if path.endswith(".py")}
    found = {"commit": git("rev-parse", "--short", commit).strip()}
    RELEASED.write_text(json.dumps(found | {"definitions": fingerprints(files)}, indent=0) + "\n")


if __name__ == "__main__":
    if sys.argv[1:]:
        record(*sys.argv[1:])
    else:
        print(*sorted(changed()))
