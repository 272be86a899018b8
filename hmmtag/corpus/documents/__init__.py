"""Tables with a document on each row: how they are read, and the token table written."""
