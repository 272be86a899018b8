"""From batches to bytes."""
