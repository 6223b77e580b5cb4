"""Recurrence plots that are never stored.

Every class here stands for a batch of plots of one size, along its first axis::

    states      series -> delay vectors, and which of them are valid
    tiles       the valid cells of some rows, as packed bits
    rules       the ways to decide recurrence, which find thresholds and make sieves
    sieves      clear the cells of a tile that do not recur
    thresholds  the radius for a rate, or for a share of a distance
    selection   the distance of a given rank, which a rate needs
    lines       tiles -> histograms of line lengths
    times       tiles -> histograms of recurrence times
    microstates tiles -> histograms of 3 x 3 blocks
    network     tiles -> triangles, degrees and paths
    measures    histograms -> numbers

A module named ``*_kernels`` holds the compiled loops of its namesake. Besides those,
``short_kernels`` has the loops of plots that fit the cache, ``run_kernels`` those that
measure lines, and ``variant_kernels`` those of order patterns and perpendicular plots.
"""
