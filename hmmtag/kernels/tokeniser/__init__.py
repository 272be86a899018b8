"""Raw text into atoms, the rules' opinion of each gap between them, and what was learnt."""
