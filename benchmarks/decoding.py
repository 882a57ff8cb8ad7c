"""Syndrome decoding beside the same decode with galois: Berlekamp-Massey, then the roots."""

from random import Random

import galois
from measure import fastest, print_table

from ftroute import _kernel
from ftroute._labels.reference import locator_of, roots_of

WIDTH = 24


def by_galois(field: type[galois.FieldArray], odd_sums: list[int]) -> list[int]:
    return sorted(roots_of(locator_of(field(odd_sums))))


def measure(field: type[galois.FieldArray], count: int) -> list[object]:
    rng = Random(count)
    sets = [sorted(rng.sample(range(1, 2**WIDTH), count)) for _ in range(10)]
    syndromes = [_kernel.syndrome(WIDTH, elements, count) for elements in sets]
    times = []
    for native in (False, True):
        _kernel.use_native_multiply(native)
        times.append(fastest(lambda: [_kernel.decode(WIDTH, x) for x in syndromes], 50))
    # The first repeat pays for galois's compilation, and is not the one that counts.
    times.append(fastest(lambda: [by_galois(field, x) for x in syndromes]))
    assert all(decoded == sets for _, decoded in times)
    portable, ours, peer = (1e6 * taken / len(sets) for taken, _ in times)
    return [count, ours, portable, peer, f"{peer / ours:,.0f}x"]


if __name__ == "__main__":
    field = galois.GF(2**WIDTH, irreducible_poly=_kernel.modulus(WIDTH))
    print_table(
        ("elements of 24 bits", "ftroute, µs", "portable path, µs", "galois, µs", "over galois"),
        (measure(field, count) for count in (4, 8, 12, 24)),
    )
