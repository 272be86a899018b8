"""The small tables that options name: lexicons, dictionaries and tag maps."""
