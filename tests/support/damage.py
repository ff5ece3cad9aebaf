"""Seeded damage to bytes."""

import numpy as np


def damaged_copies(data, seed, count):
    """In turn: cut short, cut at the front, with bits flipped, with noise put in, random."""
    random = np.random.default_rng(seed)
    for number in range(count):
        place = int(random.integers(len(data)))
        match number % 5:
            case 0:
                yield data[:place]
            case 1:
                yield data[place:]
            case 2:
                codes = np.frombuffer(data, np.uint8).copy()
                flips = random.integers(len(data), size=random.choice([1, 5, 50]))
                codes[flips] ^= (1 << random.integers(8, size=len(flips))).astype(np.uint8)
                yield codes.tobytes()
            case 3:
                resume = place + int(random.integers(50))
                yield data[:place] + random.bytes(int(random.integers(200))) + data[resume:]
            case 4:
                yield data[: int(random.integers(64))] + random.bytes(min(place, 5000))
