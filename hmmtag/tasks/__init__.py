"""What `decode` and `inspect` work out, as functions that neither print nor exit."""
