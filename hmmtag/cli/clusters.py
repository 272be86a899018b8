"""The workers behind --cluster."""

from hmmtag.errors import OptionError
from hmmtag.pipeline.workers import Workers


def cluster_at(address: str, jobs: int | None) -> Workers:
    if jobs is not None:
        raise OptionError("-j does not go with --cluster", "the scheduler's workers do the work")
    from hmmtag.pipeline.cluster import Cluster

    return Cluster(address)
