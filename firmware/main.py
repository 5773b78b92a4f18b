import preload

preload.mount()

from sounder.start import run  # noqa: E402

run()
