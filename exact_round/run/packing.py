"""Format 2 of a certificate, in which each long integer is written once. docs/reference/certificates.md defines it.

The numbers of one vertex share a few denominators, and many of them are equal.
"""

import re
from typing import Any

from exact_round.lp.model import DERIVED
from exact_round.model.fields import Data

FORMAT = 2
# A ratio of at least this many characters is long.
LONG = 100

_RATIO = re.compile(r"(-?[0-9]+)/([0-9]+)")


def packed_if_brief(certificate: Data) -> Data:
    """A certificate in format 2 if its LP's proof is a brief one, as a large overlay's is. Any other stays as it is."""
    if (certificate["lp"] or {}).get("proof", {}).get("reduced_costs") != DERIVED:
        return certificate
    places: dict[str, int] = {}

    def pack(data: Any) -> Any:
        if isinstance(data, dict):
            return {key: pack(value) for key, value in data.items()}
        if isinstance(data, list):
            return list(map(pack, data))
        if isinstance(data, str) and len(data) >= LONG and (ratio := _RATIO.fullmatch(data)):
            return {"ratio": [places.setdefault(part, len(places)) for part in ratio.groups()]}
        return data

    parts = {key: pack(certificate[key]) for key in ("lp", "steps", "result")}
    return certificate | parts | {"format": FORMAT, "integers": list(places)}
