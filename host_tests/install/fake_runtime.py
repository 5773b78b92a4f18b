"""Runs in the unix `micropython` as the fake board's insides: littlefs in a file, and `machine`.

It takes a command a line, and answers [output, traceback, whether it reset], both as JSON.
"""

import io
import json
import os
import sys

import vfs

OPTIONS = json.loads(sys.argv[1])


class Flash:
    def __init__(self, path):
        self.file = open(path, "r+b")  # noqa: SIM115
        self.blocks = self.file.seek(0, 2) // 4096

    def readblocks(self, block, buffer, offset=0):
        self.file.seek(block * 4096 + offset)
        self.file.readinto(buffer)

    def writeblocks(self, block, buffer, offset=0):
        self.file.seek(block * 4096 + offset)
        self.file.write(buffer)

    def ioctl(self, operation, block):
        if operation == 6:
            self.writeblocks(block, b"\xff" * 4096)
        return {4: self.blocks, 5: 4096}.get(operation, 0)


class Os:
    machine, release = OPTIONS["machine"], OPTIONS["release"]
    renames = 0

    def __getattr__(self, name):
        return getattr(os, name)

    def uname(self):
        return self

    def rename(self, old, new):
        if self.renames == OPTIONS["power_cut_at_rename"]:
            sys.exit()
        self.renames += 1
        os.rename(old, new)
        if new == OPTIONS["worn_file"]:
            with open(new, "ab") as file:
                file.write(b"?")


class Reset(BaseException):
    pass


class Machine:
    mem32 = {0x40058000: 1 << 30, 0x400D8000: 1 << 30}

    class Timer:
        ONE_SHOT = 0

        def __init__(self, number):
            if (number == -1) != ("RP2" in Os.machine):
                raise ValueError("no such timer")

        def init(self, *, mode, period, callback):
            pass  # The emulator's tests let it expire.

    def WDT(self, *, timeout):
        if "RP2" in Os.machine and timeout > 8388:
            raise ValueError("timeout too long")

    def reset(self):
        raise Reset


def serve():
    flash = Flash(OPTIONS["image"])
    vfs.umount("/")
    vfs.mount(vfs.VfsLfs2(flash, progsize=256), "/")
    os.chdir("/")
    sys.path[:] = [""]
    sys.modules["os"], sys.modules["machine"] = Os(), Machine()
    names = {"print": lambda *values: print(*values, file=output)}
    for line in sys.stdin:
        output, traceback, has_reset = io.StringIO(), io.StringIO(), False
        try:
            exec(json.loads(line), names)
        except Reset:
            has_reset = True
        except Exception as error:
            sys.print_exception(error, traceback)
        print(json.dumps([output.getvalue(), traceback.getvalue(), has_reset]))


serve()
