"""Phase-locking states: leading eigenvectors, LEiDA, and tests of groups."""
