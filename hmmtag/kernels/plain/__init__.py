"""The recurrences and random walks of plain models."""
