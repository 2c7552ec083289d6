"""Node ids, which files hold as text or as numbers."""

import hashlib
import re
from collections.abc import Container, Iterable

import numpy as np
import pandas as pd

WHOLE_NUMBER = r"0|-?[1-9][0-9]{0,18}"
POINT_ZERO = "[.,]0+"


def without_points(ids: Iterable[str]) -> pd.Index:
    """Ids without the ".0" that many programs put after whole numbers, if all are such numbers.

    >>> without_points(["7.0", "12"]).tolist(), without_points(["7.0", "7.1"]).tolist()
    (['7', '12'], ['7.0', '7.1'])
    """
    texts = pd.Series(np.asarray(ids, object), dtype="string")
    if texts.str.fullmatch(f"(?:{WHOLE_NUMBER})(?:{POINT_ZERO})?").all():
        texts = texts.str.replace(f"{POINT_ZERO}$", "", regex=True)
    return pd.Index(texts.to_numpy(object), dtype=object)


def as_known(text: str, known: Container[str]) -> str:
    """An id as a network has it, though a column with blanks may have put ".0" after it.

    >>> as_known("7.0", {"7"}), as_known("7.0", {"7", "7.0"}), as_known("8.0", {"7"})
    ('7', '7.0', '8.0')
    """
    if text in known:
        return text
    plain = re.sub(f"(?<=[0-9]){POINT_ZERO}$", "", text)
    return plain if plain in known else text


def to_ids(texts: Iterable[str]) -> pd.Index:
    """Ids as integers if each is written as one and fits 64 bits. Otherwise all stay text.

    >>> to_ids(["7", "12"]).tolist(), to_ids(["007", "12"]).tolist()
    ([7, 12], ['007', '12'])
    """
    ids = pd.Index(np.asarray(texts, object), dtype=object)
    if len(ids) == 0 or ids.str.fullmatch(WHOLE_NUMBER).all():
        try:
            return pd.Index(ids.to_numpy().astype(np.int64))
        except OverflowError:
            pass
    return ids


def id_number(text: str) -> int:
    # 7, "7" and 7.0 are the same node, since files do not keep them apart.
    whole = re.fullmatch(rf"({WHOLE_NUMBER})(\.0+)?", text)
    return int(whole[1]) % 2**64 if whole else text_hash(text)


def text_hash(text: str) -> int:
    return int.from_bytes(hashlib.blake2b(text.encode(), digest_size=8).digest(), "little")
