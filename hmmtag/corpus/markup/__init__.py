"""XML by its places in the bytes, so that an attribute can change and nothing else."""
