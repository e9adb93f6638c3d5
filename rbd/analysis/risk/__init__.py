"""The frequencies of sequences and end states: weighted sums of the outputs of one circuit."""
