"""The board's filesystem: main.py, the board's data and the compiled firmware."""

import subprocess
import tempfile
from pathlib import Path

import mpy_cross

from sounder_host import paths, shrink
from sounder_host.boards import Board
from sounder_host.errors import SounderError

PACK = "startup.pack"


def _modules(names: str) -> tuple[str, ...]:
    return tuple(f"sounder/{name}.mpy" for name in names.split())


# What a plain sounder imports before its first sound.
STARTUP_FILES = (
    "board.mpy",
    *_modules("__init__ start hardware/__init__ inputs pattern tones tables/__init__ tables/f32"),
    *_modules("schema storage settings selection player"),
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
        for name, source in shrink.shrink_all(sources).items()
    }
    return {**files, PACK: _startup_pack(files), "main.py": paths.FIRMWARE_MAIN.read_bytes()}


def _startup_pack(files: dict[str, bytes]) -> bytes:
    """In the format that firmware/preload.py reads."""
    folders = sorted({name.rpartition("/")[0] for name in files} - {""})
    entries = {**dict.fromkeys(folders, b""), **{name: files[name] for name in STARTUP_FILES}}
    index = " ".join(f"/{name}:{len(content)}" for name, content in entries.items())
    return f"{len(index)}\n{index}".encode() + b"".join(entries.values())


def compile_module(name: str, source: str, board: Board) -> bytes:
    # Tracebacks name the module, not the file: the board has that string in RAM anyway.
    module = name.removesuffix(".py").removesuffix("/__init__").replace("/", ".")
    with tempfile.TemporaryDirectory() as folder:
        source_path, output = Path(folder, "module.py"), Path(folder, "module.mpy")
        source_path.write_text(source, encoding="utf-8")
        process = mpy_cross.run(
            f"-march={board.chip.march}",
            *("-s", module, "-o", str(output), str(source_path)),
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        )
        complaint = process.communicate()[0].decode(errors="replace")
        if process.returncode:
            raise SounderError(f"mpy-cross could not compile {name}: {complaint}")
        return output.read_bytes()
