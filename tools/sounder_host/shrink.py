"""Swaps a module's private names for names that MicroPython knows already.

MicroPython interns each name of a module with a linear search as it loads it, and keeps it in
RAM. That search was half the time from power-on to sound. The names in _BUILT_IN are stored in
a .mpy file as a number, and cost neither. Line numbers stay as they are, so read a traceback by
those: a private function's name in it is a stand-in.
"""

import ast
import builtins
import io
import tokenize
from collections.abc import Mapping

_BUILT_IN = """
    abs all any append args bool builtins bytearray bytecode bytes callable chr classmethod clear
    close copy count dict dir divmod end endswith eval exec extend find format from_bytes get
    getattr globals hasattr hash id index insert int isalpha isdigit isinstance islower isspace
    issubclass isupper items iter join key keys len list little locals lower lstrip main map next
    object open ord pop popitem pow print range read readinto readline remove replace repr reverse
    rfind rindex round rsplit rstrip send sep set setattr setdefault sort sorted split start
    startswith staticmethod step stop str strip sum throw to_bytes tuple type update upper value
    values write zip
""".split()  # noqa: SIM905


def shrink_all(sources: Mapping[str, str]) -> dict[str, str]:
    nodes = {name: list(ast.walk(ast.parse(source))) for name, source in sources.items()}
    every = [node for module in nodes.values() for node in module]
    # A parameter that some call passes by name must keep it.
    keywords = {node.arg for node in every if isinstance(node, ast.keyword) and node.arg}
    classes = [node for node in every if isinstance(node, ast.ClassDef)]
    bases = {ast.unparse(base) for it in classes for base in it.bases} & {it.name for it in classes}

    def must_stay(node: ast.AST) -> bool:
        """A class shares private names with its base, and an f-string hides its names."""
        if isinstance(node, ast.ClassDef):
            return bool(bases & {node.name, *map(ast.unparse, node.bases)})
        return isinstance(node, ast.JoinedStr)

    return {
        name: source if any(map(must_stay, nodes[name])) else _shrink(source, keywords)
        for name, source in sources.items()
    }


def _shrink(source: str, keywords: set[str]) -> str:
    source = _without_type_imports(source)
    tokens = list(tokenize.generate_tokens(io.StringIO(source).readline))
    used = {token.string for token in tokens if token.type == tokenize.NAME}
    spare = (name for name in _BUILT_IN if name not in used)
    renamed = dict(zip(sorted(_private_names(source) - keywords), spare, strict=False))
    lines = source.splitlines(keepends=True)
    for token in reversed(tokens):
        if token.type == tokenize.NAME and token.string in renamed:
            row, line = token.start[0] - 1, lines[token.start[0] - 1]
            lines[row] = line[: token.start[1]] + renamed[token.string] + line[token.end[1] :]
    return "".join(lines)


def _without_type_imports(source: str) -> str:
    lines = source.splitlines(keepends=True)
    for node in ast.parse(source).body:
        if lines[node.lineno - 1].startswith(("TYPE_CHECKING = ", "if TYPE_CHECKING:")):
            for row in range(node.lineno - 1, node.end_lineno or 0):
                lines[row] = "\n"
    return "".join(lines)


def _private_names(source: str) -> set[str]:
    tree = ast.parse(source)
    private: set[str] = set()
    shared = {"self", *_BUILT_IN, *dir(builtins)}
    for node in ast.walk(tree):
        if isinstance(node, ast.arg):
            private.add(node.arg)
        elif isinstance(node, ast.FunctionDef | ast.ClassDef):
            (private if _is_private(node.name) else shared).add(node.name)
        elif isinstance(node, ast.alias):
            shared.update(node.name.split("."))
        elif isinstance(node, ast.ImportFrom):
            shared.update((node.module or "").split("."))
        elif isinstance(node, ast.Attribute):
            (private if _is_private(node.attr) else shared).add(node.attr)
        elif isinstance(node, ast.Name) and _is_private(node.id):
            private.add(node.id)
        if isinstance(node, ast.Module | ast.ClassDef):
            shared.update(_public_variables(node))
    return private - shared


def _public_variables(scope: ast.Module | ast.ClassDef) -> set[str]:
    statements = [it for it in scope.body if isinstance(it, ast.Assign | ast.AnnAssign)]
    names = {node.id for it in statements for node in ast.walk(it) if isinstance(node, ast.Name)}
    # The compiler drops a const() only while its name starts with an underscore.
    constants = {
        target.id
        for it in statements
        if isinstance(it, ast.Assign) and ast.unparse(it.value).startswith("const(")
        for target in it.targets
        if isinstance(target, ast.Name)
    }
    return {name for name in names if not _is_private(name)} | constants


def _is_private(name: str) -> bool:
    return name.startswith("_") and not name.startswith("__")
