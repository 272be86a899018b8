from hmmtag.kernels.tables.sparse import Sparse

class Trellis:
    def __init__(self, graph: object, emissions: Sparse) -> None: ...
