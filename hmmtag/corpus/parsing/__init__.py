"""What a format is, and the pieces that formats are built from."""
