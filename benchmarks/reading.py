"""Characters read a second, at two lengths: `python benchmarks/reading.py`."""

from statistics import median
from time import perf_counter

from eval.sentences import load_sentences
from ttavs import read

MIXED = '订单2031-03-02发货，共¥1,280.5，<expression="joy">App上有85%的好评！</expression>'


def characters_per_s(text: str) -> float:
    start = perf_counter()
    read(text)
    return len(text) / (perf_counter() - start)


if __name__ == "__main__":
    passage = "".join(load_sentences(None)) + MIXED
    read(passage)
    for repeats in (10, 100):
        rate = median(characters_per_s(passage * repeats) for _ in range(3))
        print(f"{len(passage) * repeats:>7,} characters: {rate:,.0f} a second")
