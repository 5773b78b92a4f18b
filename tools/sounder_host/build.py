"""The board's filesystem: main.py, the board's data and the compiled firmware."""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from sounder_host import paths
from sounder_host.boards import Board
from sounder_host.errors import SounderError

PACK = "startup.pack"
# What a plain sounder imports before its first sound.
STARTUP_FILES = (
    "board.mpy",
    *(
        f"sounder/{name}.mpy"
        for name in (
            *("__init__", "start", "hardware/__init__", "inputs", "pattern", "tones"),
            *("tables/__init__", "tables/f32", "schema", "storage", "settings", "selection"),
            *("player", "arbiter", "device"),
        )
    ),
)


def firmware_files(board: Board) -> dict[str, bytes]:
    """Contents by path on the board. main.py comes last: it is what starts the rest."""
    sources = {
        "board.py": board.module_source(),
        "preload.py": paths.FIRMWARE_PRELOAD.read_text("utf-8"),
    }
    for path in sorted(paths.FIRMWARE_PACKAGE.rglob("*.py")):
        name = path.relative_to(paths.FIRMWARE_PACKAGE.parent).as_posix()
        sources[name] = path.read_text(encoding="utf-8")
    files = {
        name.removesuffix(".py") + ".mpy": compile_module(name, source, board)
        for name, source in sources.items()
    }
    return {**files, PACK: _startup_pack(files), "main.py": paths.FIRMWARE_MAIN.read_bytes()}


def _startup_pack(files: dict[str, bytes]) -> bytes:
    """A line of path:size entries, then the files themselves. firmware/preload.py reads it."""
    index = " ".join(f"/{name}:{len(files[name])}" for name in STARTUP_FILES)
    return index.encode() + b"\n" + b"".join(files[name] for name in STARTUP_FILES)


def compile_module(name: str, source: str, board: Board) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        source_path, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        source_path.write_text(source, encoding="utf-8")
        process = mpy_cross.run(
            f"-march={board.chip.march}",
            *("-s", name, "-o", str(output), str(source_path)),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        complaint = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise SounderError(f"mpy-cross could not compile {name}: {complaint}")
        return output.read_bytes()
