"""The linear model behind the tokeniser, the lemmatiser, the features and the review."""
