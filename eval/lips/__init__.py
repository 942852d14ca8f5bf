"""Our lips beside a real speaker's: measuring how alike they move, and fitting the visemes to theirs."""
