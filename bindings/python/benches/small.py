"""Times one call on a small term, from Python and from Rust. Install the package first."""

import subprocess
import timeit
from pathlib import Path

import cutfree

TERMS = [r"(\x.x) (\y.y)", r"(\x y z.x z (y z)) (\x y.x) (\x y.x)", "2 3", "3 3"]
TITLES = [
    "Rust normalize",
    "Rust restart",
    "Python Term",
    "with fuel=",
    "Rust text",
    "Python text",
]


def seconds(call: str, text: str) -> float:
    """The best of many short batches, which a busy machine disturbs least."""
    names = {"normalize": cutfree.normalize, "text": text, "term": cutfree.Term(text)}
    return min(timeit.repeat(call, number=100, repeat=500, globals=names)) / 100


def main() -> None:
    command = ["cargo", "bench", "--quiet", "--bench", "small", "--", *TERMS]
    lines = subprocess.check_output(command, cwd=Path(__file__).parents[1], text=True).splitlines()
    print(*(f"{title:>14}" for title in TITLES), " µs a call")
    for text, line in zip(TERMS, lines, strict=True):
        plain, restarted, read = map(float, line.split())
        calls = ("normalize(term)", "normalize(term, fuel=1000)", "normalize(text)")
        of_term, limited, of_text = (seconds(call, text) for call in calls)
        row = (plain, restarted, of_term, limited, read, of_text)
        print(*(f"{each * 1e6:14.2f}" for each in row), "", text)


if __name__ == "__main__":
    main()
