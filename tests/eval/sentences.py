def in_fours(sentences):
    """Whisper takes as long for one sentence as for half a minute of them."""
    return [" ".join(sentences[first : first + 4]) for first in range(0, len(sentences), 4)]
