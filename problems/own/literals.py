"""What the text of a user's code shows: the files that it names, and some slips."""

import ast
import contextlib
import re
from collections.abc import Iterator, Mapping

from problems.errors import note
from problems.own.watching import file_of, words

_READER = re.compile(r"open|load|loadtxt|loadmat|genfromtxt|fromfile|read_\w+")
_WRITER = re.compile(r"write_\w+|save\w*|to_\w+|tofile|dump")
_WRITING_MODE = re.compile(r"[bt]?(?:[wax][bt+]*|r[bt]?\+[bt]?)")
_RUNS_PROGRAMS = re.compile(rb"subprocess|\bsystem\b|popen|spawn")
_GETS_VARIABLE = re.compile(r"\b(getenv|environ\.get)$")
_GENERATORS = ("default_rng", "RandomState", "Random")


def names_in(sources: Mapping[str, bytes]) -> tuple[set[str], set[str]]:
    """The texts that could name a file that the code uses, and those that name one it writes."""
    named: set[str] = set()
    written: set[str] = set()
    runs_programs = any(map(_RUNS_PROGRAMS.search, sources.values()))
    for _, tree in _trees(sources):
        assigned = _assigned(tree)
        for called, texts in _calls(tree, assigned):
            opens_to_write = called == "open" and any(map(_WRITING_MODE.fullmatch, texts))
            is_writer = opens_to_write or _WRITER.fullmatch(called)
            (written if is_writer else named).update(texts, ["/".join(texts)])
        for node in _live(tree):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                # Without its slash, as in f"{HERE}/a.h5".
                named.update([file_of(node.value), node.value.lstrip("/")])
                named.update(words(node.value) * runs_programs)
            elif isinstance(node, ast.Call) or isinstance(getattr(node, "op", None), ast.Div):
                named.add("/".join(_texts(node, assigned)))  # as in HERE / "data" / "a.db"
    return {n for n in named - written if 0 < len(n) < 1000 and n.isprintable()}, written


def slips(sources: Mapping[str, bytes]) -> list[str]:
    """Notes what else decides the code's results, and gives the doubts about it."""
    if names := _variables_read(sources):
        note(
            f"Your code reads {', '.join(names)} from the environment. Runs are not redone when "
            "that changes, so pass what affects results in problem.args, or as algo.<name>."
        )
    return [
        f"{place} has no seed, so the same seed will not give the same run again. Give it one, or "
        "draw from np.random's own functions, which are seeded for each run."
        for place in _unseeded_generators(sources)
    ]


def _unseeded_generators(sources: Mapping[str, bytes]) -> list[str]:
    """Each that is made without a seed, as "default_rng() in line 3 of model.py"."""
    return [
        f"{_called(node)}() in line {node.lineno} of {name}"
        for name, tree in _trees(sources)
        for node in _live(tree)
        if isinstance(node, ast.Call)
        and _called(node) in _GENERATORS
        and not (node.args or node.keywords)
    ]


def _variables_read(sources: Mapping[str, bytes]) -> list[str]:
    """The environment variables that the code asks for by name."""
    keys: list[ast.AST] = []
    for _, tree in _trees(sources):
        for node in _live(tree):
            if isinstance(node, ast.Call) and _GETS_VARIABLE.search(ast.unparse(node.func)):
                keys += node.args[:1]
            elif isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load):
                keys += [node.slice] * ast.unparse(node.value).endswith("environ")
    names = {str(key.value) for key in keys if isinstance(key, ast.Constant)}
    return sorted(names - {"HOME", "PATH", "TMPDIR", "USER"})


def _trees(sources: Mapping[str, bytes]) -> Iterator[tuple[str, ast.AST]]:
    for name, source in sources.items():
        with contextlib.suppress(SyntaxError, ValueError):
            if name.endswith(".py"):
                yield name, ast.parse(source)


def _live(tree: ast.AST) -> Iterator[ast.AST]:
    """All nodes but docstrings, and what is under `if __name__ == "__main__"`."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        is_prose = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
        if isinstance(node, ast.If) and ast.unparse(node.test) == "__name__ == '__main__'":
            waiting += node.orelse
        elif not is_prose:
            yield node
            waiting += ast.iter_child_nodes(node)


def _assigned(tree: ast.AST) -> dict[str, ast.AST]:
    return {
        target.id: node.value
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }


def _texts(node: ast.AST, assigned: Mapping[str, ast.AST], depth: int = 2) -> list[str]:
    """Those in `node`, and in the variables that it uses."""
    found, waiting = [], [node]
    while waiting:
        node = waiting.pop()
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            found.append(node.value)
        elif isinstance(node, ast.Name) and depth and node.id in assigned:
            found += _texts(assigned[node.id], assigned, depth - 1)
        waiting += reversed(list(ast.iter_child_nodes(node)))
    return found


def _called(call: ast.Call) -> str:
    return getattr(call.func, "attr", getattr(call.func, "id", ""))


def _calls(tree: ast.AST, assigned: Mapping[str, ast.AST]) -> Iterator[tuple[str, list[str]]]:
    """Each call that reads or writes, with the texts that name its file and its mode."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Call):
            called = _called(node)
            if _READER.fullmatch(called) or _WRITER.fullmatch(called):
                is_method = isinstance(node.func, ast.Attribute)
                places = [node.func] * is_method + node.args[:1]
                modes = node.args[1:2] + [k.value for k in node.keywords if k.arg == "mode"]
                places += modes if called == "open" else []
                yield called, [text for place in places for text in _texts(place, assigned)]
