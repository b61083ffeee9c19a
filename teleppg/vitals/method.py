from enum import StrEnum


class Method(StrEnum):
    """How colour is projected onto a pulse. AUTO is the mix that measures best."""

    AUTO = "auto"
    POS = "pos"
    GREEN = "green"
    CHROM = "chrom"
    ICA = "ica"
