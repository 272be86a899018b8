from hmmtag.kernels.arrays import Floats, Ints

def prepared(
    tables: object, commonest_first: Ints, row_bytes: int
) -> tuple[Ints, Ints, Floats]: ...
