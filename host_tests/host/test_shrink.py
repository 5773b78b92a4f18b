"""The renaming that the build does changes nothing that a caller can see."""

import ast

from host_tests.firmware.listening import obey, sound, status
from host_tests.firmware.test_radio import STATION, page, send
from sounder_host import paths, shrink
from sounder_host.sim import interpreter

SOURCE = """\
_LIMIT = 3
def clip(amount, _unused=0, ceiling=_LIMIT):
    return min(amount, ceiling)
class Box:
    def __init__(self, size):
        self._hidden = self.size = clip(size, ceiling=5)
    def _twice(self):
        return 2 * self._hidden
    def double(self):
        return self._twice()
"""


def test_private_names_go_and_the_rest_stays():
    shrunk = shrink.shrink_all({"box.py": SOURCE})["box.py"]
    assert not any(name in shrunk for name in ("_LIMIT", "_hidden", "_twice", "amount"))
    assert shrunk.count("\n") == SOURCE.count("\n")
    space = {}
    exec(shrunk, space)
    assert (space["Box"](9).double(), space["Box"](9).size, space["clip"](9)) == (10, 5, 3)


def test_a_base_and_its_subclass_are_left_alone():
    sources = {"box.py": SOURCE, "crate.py": "class Crate(Box):\n    _own = 1\n"}
    assert shrink.shrink_all(sources) == sources


def test_no_module_reaches_for_another_s_private_name():
    for path in paths.FIRMWARE_PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Attribute) and node.attr[0] == "_" and node.attr[1] != "_":
                assert ast.unparse(node.value) == "self", f"{path}:{node.lineno}"
            if isinstance(node, ast.alias):
                assert not node.name.startswith("_"), f"{path}:{node.lineno}"


def test_the_shrunk_firmware_runs(boot, tmp_path, monkeypatch):
    package = paths.FIRMWARE_PACKAGE
    sources = {str(it.relative_to(package)): it.read_text("utf-8") for it in package.rglob("*.py")}
    for name, source in shrink.shrink_all(sources).items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(source, "utf-8")
    monkeypatch.setattr(interpreter.paths, "FIRMWARE_PACKAGE", tmp_path)
    for name in ("pico", "esp32s3"):
        board = boot({**STATION, "speaker.current": "1000", "page.1": "12345 call f32.4"}, name)
        assert not hasattr(board.firmware.modules["sounder.player"].Player, "_tick")
        send(board, "1231354001")
        assert status(board)["tone"] == "siren.wail"
        obey(board, "STOP", "HELP settings", "IO led on", "SET radio.decode zvei1", "SAVE")
        board.run(1)
        page(board, "12345")
        assert board.speaker_hz == 2850
        obey(board, "CALL 54321", "HISTORY", "TONES")
        assert sound(board, "stage2", 4).pitches[-1] == 4000
