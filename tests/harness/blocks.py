"""How NumPy deals an array to a grid, to compare with."""
import numpy


def blocks_of(array, dims):
    """In the order of the grid's members."""
    blocks = [array]
    for axis, count in enumerate(dims):
        blocks = [part for block in blocks for part in numpy.array_split(block, count, axis)]
    return blocks
