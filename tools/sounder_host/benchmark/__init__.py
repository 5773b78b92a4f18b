"""The figures of the manual, measured: python -m sounder_host.benchmark"""
