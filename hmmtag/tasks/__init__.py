"""What the commands do, as functions that neither print nor exit."""
