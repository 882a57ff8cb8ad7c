"""Check the kernel's arithmetic, on this processor, against galois."""

from random import Random

from ftroute import _kernel

WIDTHS = range(2, 64)


def check_field(width: int, trials: int = 20, seed: int = 0) -> list[str]:
    """What the kernel gets wrong in GF(2^width): its modulus, products, syndromes or decoding."""
    import galois

    modulus = galois.irreducible_poly(2, width, method="min")
    if _kernel.modulus(width) != int(modulus):
        return [f"GF(2^{width}): the modulus"]

    def polynomial(element: int) -> galois.Poly:
        # galois 0.4 and 0.5 have no way in common to make one from an integer.
        return galois.Poly([int(bit) for bit in f"{element:b}"])

    rng, faults = Random(seed), []
    for _ in range(trials):
        a, b = rng.getrandbits(width), rng.getrandbits(width)
        if _kernel.multiply(width, a, b) != int(polynomial(a) * polynomial(b) % modulus):
            faults.append(f"GF(2^{width}): {a} * {b}")
    elements = sorted({rng.randrange(1, 2**width) for _ in range(4)})
    sums = [0] * 5
    for element in elements:
        for i in range(len(sums)):
            sums[i] ^= int(pow(polynomial(element), 2 * i + 1, modulus))
    if _kernel.syndrome(width, elements, len(sums)) != sums:
        faults.append(f"GF(2^{width}): the syndrome of {elements}")
    if _kernel.decode(width, sums) != elements:
        faults.append(f"GF(2^{width}): decoding {elements}")
    return faults


def selftest() -> list[str]:
    """Check every field, by the processor's multiply and the portable one; list what is wrong.

    Returns
    -------
    A line for each fault. The list is empty if all is well.
    """
    faults = []
    try:
        for native in (False, True):
            _kernel.use_native_multiply(native)
            faults += [fault for width in WIDTHS for fault in check_field(width)]
    finally:
        _kernel.use_native_multiply(True)
    return faults
