"""Counts the closed λ-terms of a size that have a normal form, on a Dask cluster.

    python census.py 28                                  # on this machine
    python census.py 36 --scheduler tcp://HOST:8786      # on workers that have cutfree

The size is in bits of binary lambda calculus. A term that does not end within the fuel is counted
as having none, so past the sizes that have been settled the count is a lower bound.
"""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import islice
from typing import NamedTuple

from distributed import Client, LocalCluster, as_completed

import cutfree

BATCH = 10_000


class Count(NamedTuple):
    terms: int = 0
    normalising: int = 0
    largest: int = 0
    """The bits of the largest normal form."""

    def merged(self, other: "Count") -> "Count":
        return Count(
            self.terms + other.terms,
            self.normalising + other.normalising,
            max(self.largest, other.largest),
        )


def count_chunk(chunk: int, *, chunks: int, bits: int, fuel: int) -> Count:
    """It depends on its arguments alone, so Dask can run it again when its worker is lost."""
    terms = cutfree.closed_terms(bits, start=chunk, step=chunks)
    count = Count()
    while batch := list(islice(terms, BATCH)):
        # Dask has a task for each core already.
        results = (each.term for each in cutfree.normalize_many(batch, fuel=fuel, jobs=1))
        sizes = [len(term.to_text("blc")) for term in results if term is not None]
        count = count.merged(Count(len(batch), len(sizes), max(sizes, default=0)))
    return count


def census(client: Client, bits: int, chunks: int = 32, fuel: int = 1000) -> Iterator[Count]:
    """The count so far, after each chunk."""
    futures = client.map(count_chunk, range(chunks), chunks=chunks, bits=bits, fuel=fuel)
    total = Count()
    for future in as_completed(futures):
        total = total.merged(future.result())
        yield total


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("bits", type=int, help="the size of the terms")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="instead of a local cluster")
    parser.add_argument("--chunks", type=int, default=32, help="how many tasks (default: 32)")
    parser.add_argument("--fuel", type=int, default=1000, help="β-steps a term (default: 1000)")
    arguments = parser.parse_args()
    if arguments.chunks < 1 or arguments.bits < 0 or arguments.fuel < 0:
        parser.error("--chunks must be 1 or more, and the size and --fuel 0 or more")
    with ExitStack() as stack:
        cluster = arguments.scheduler or stack.enter_context(
            LocalCluster(host="127.0.0.1", threads_per_worker=1, dashboard_address="127.0.0.1:0")
        )
        client = stack.enter_context(Client(cluster))
        *_, total = census(client, arguments.bits, arguments.chunks, arguments.fuel)
    print(
        f"size {arguments.bits}: {total.normalising} of {total.terms} closed terms have a normal "
        f"form; the largest has {total.largest} bits"
    )


if __name__ == "__main__":
    main()
