"""The three functions of the firmware that differ once it is linked: those that fetch things."""

import ast

from sounder_host.linker import source
from sounder_host.linker.flash_text import MESSAGES, RESIDENT_TABLES, TABLE_FILE

_PACKAGE = """
borrow = __import__("preload").fetch

def prose(offset, facts=None):
    # A refusal must stay a refusal, whatever has become of the file.
    try:
        with open("/{messages}") as file:
            if file.readline() == "{stamp}\\n":
                file.seek(offset)
                text = file.readline()[:-1]
                return text if facts is None else text % facts
    except Exception:
        pass
    return "(no text; try sounder flash)"
"""
_TONES = """
def table_rows(table):
    if table in {resident}:
        return load("tables." + table).TONES
    with open("/{table_file}" % table, "rb") as file:
        return file.read()
"""


def put_in(modules: dict[str, list[ast.stmt]], stamp: str) -> None:
    for module, template in (("", _PACKAGE), ("tones", _TONES)):
        text = template.format(
            messages=MESSAGES, stamp=stamp, resident=RESIDENT_TABLES, table_file=TABLE_FILE
        )
        new = {source.bound_by(it)[0]: it for it in source.parse(text)}
        statements = modules.get(module, [])
        statements[:] = [
            new.get(it.name, it) if isinstance(it, ast.FunctionDef) else it for it in statements
        ]
