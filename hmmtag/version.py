"""The one place where the version is written."""

VERSION = "1.2.0"
