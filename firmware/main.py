import preload

preload.run()
