"""Reading and writing corpora, in batches of whole sentences. Knows no model."""
