"""Text in memory, held by column: strings, their look-up forms, and the batch that carries them."""
