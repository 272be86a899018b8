"""Universal Dependencies treebanks by name: the only part of hmmtag that reaches the web."""
