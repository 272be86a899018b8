"""The one linear classifier, which chooses among a few candidates by hashed features."""
