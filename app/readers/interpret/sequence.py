"""From the impedance matrix of a cable's conductors to its sequence impedances."""

import numpy as np
from numpy.typing import NDArray

Complexes = NDArray[np.complex128]


def sequence_impedances(z: Complexes, roles: str) -> tuple[complex, complex]:
    """Z1 and Z0 of the transposed line. They are not finite if the matrix makes no sense.

    `roles` has a letter for each conductor: p for a phase, e for one that is earthed at both ends,
    and n for any other neutral. Neutrals carry all the return current. With own and mutual
    impedances Zs and Zm, Z1 = Zs - Zm and Z0 = Zs + 2 Zm. One phase with its return has
    Z1 = Zs - Zm too, and the Z0 at which (2 Z1 + Z0) / 3 is the impedance of their loop.
    """
    with np.errstate(all="ignore"):
        phases = [at for at, role in enumerate(roles) if role == "p"]
        others = [at for at, role in enumerate(roles) if role != "p"]
        one_conductor = z[phases[0], phases[0]] - (z[phases[0], others[0]] if others else 0)
        z = without_earthed(z, [at for at, role in enumerate(roles) if role == "e"])
        roles = roles.replace("e", "")
        if "n" in roles:
            n = roles.index("n")
            z = z - z[:, [n]] - z[[n], :] + z[n, n]
            z = np.delete(np.delete(z, n, 0), n, 1)
            roles = roles.replace("n", "", 1)
            z = without_earthed(z, [at for at, role in enumerate(roles) if role == "n"])
        own = np.trace(z) / len(z)
        if len(z) == 1:
            return complex(one_conductor), complex(3 * own - 2 * one_conductor)
        mutual = (z.sum() - np.trace(z)) / (z.size - len(z))
        return complex(own - mutual), complex(own + 2 * mutual)


def without_earthed(z: Complexes, earthed: list[int]) -> Complexes:
    """Kron's reduction: these conductors have no voltage along them."""
    with np.errstate(all="ignore"):
        for at in sorted(earthed, reverse=True):
            if z[at, at]:
                z = z - z[:, [at]] * z[[at], :] / z[at, at]
            z = np.delete(np.delete(z, at, 0), at, 1)
    return z
