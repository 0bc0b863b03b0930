"""The driver needs the mutate extra, and holds no tests."""

collect_ignore_glob = ["*.py"]
