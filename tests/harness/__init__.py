"""What the Python tests share: launching the tools, and reading and judging file tests."""
