from hmmtag.kernels.arrays import Floats, Ints
from hmmtag.kernels.tables.sparse import Sparse

ONWARD: int

def draw(table: Sparse, rows: Ints, chances: Floats) -> Ints: ...
