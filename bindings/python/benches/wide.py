"""Times each feature of the package at a usual size and at ten times that. Install it first.

Words on the command line choose the rows that contain them all.
"""

import pickle
import sys
import time
import timeit
from collections import deque
from collections.abc import Callable, Iterable
from functools import partial
from itertools import islice

import cutfree
from cutfree import Abs, App, Term, Var

OMEGA = r"(\x.x x) (\x.x x)"


def chain(n: int) -> str:
    """A chain of n redexes, which has a simple type."""
    return "".join(rf"(\x{k} k.k x{k}) (" for k in range(n)) + r"\y.y" + r") (\z.z)" * n


def negations(n: int) -> str:
    return rf"{n} (10 (10 (10 (\b.b (\t f.f) (\t f.t))))) (\t f.t)"


def typed_terms(n: int) -> list[Term]:
    return cutfree.random_terms(30, n, typed=True)


def first(n: int, items: Iterable[object]) -> None:
    deque(islice(items, n), maxlen=0)


def states(n: int, machine: str) -> Iterable[cutfree.State]:
    return islice(cutfree.trace(OMEGA, machine), n)


def build(n: int) -> int:
    term: Term = Var("x")
    for _ in range(n):
        term = Abs("x", App(Var("x"), term))
    return term.size


def take_apart(n: int) -> None:
    term = cutfree.family("church", n)
    while True:
        match term:
            case Abs(_, rest) | App(_, rest):
                term = rest
            case _:
                return


def call_a_value(n: int) -> None:
    square = cutfree.Runtime().load(r"\n.mul n n")
    first(n, map(square, range(n)))


def call_python(n: int) -> None:
    runtime = cutfree.Runtime()
    runtime.define("plus", lambda a, b: a + b)
    runtime.define("go", r"Y (\go n a.eq n 0 a (seq a (go (pred n) (plus a n))))")
    runtime.eval("go", n, 0)


def define(n: int) -> None:
    runtime = cutfree.Runtime()
    runtime.define("d0", "0")
    for k in range(n):
        runtime.define(f"d{k + 1}", f"succ d{k}")
    runtime.eval(f"d{n}")


def solve(n: int) -> None:
    runtime = cutfree.Runtime()
    x = runtime.fresh()
    for _ in range(n):
        for meta, solution in runtime.equal_if(runtime.meta(), x) or []:
            runtime.solve(meta, solution)


# Each with its usual size. Making the input is part of the job.
FEATURES: list[tuple[str, int, Callable[[int], object]]] = [
    ("read and print", 10_000, lambda n: str(Term(chain(n)))),
    ("pickle", 10_000, lambda n: pickle.loads(pickle.dumps(Term(chain(n))))),
    ("hash and compare", 10_000, lambda n: {Term(chain(n)), Term(chain(n))}),
    ("build", 10_000, build),
    ("take apart", 10_000, take_apart),
    ("translate", 5_000, lambda n: Term(chain(n)).to_esc()),
    ("closed terms", 10_000, lambda n: first(n, cutfree.closed_terms(29))),
    ("normalize small terms", 2_000, lambda n: list(map(cutfree.normalize, typed_terms(n)))),
    ("normalize_many", 2_000, lambda n: cutfree.normalize_many(typed_terms(n))),
    ("evaluate on a machine", 10, lambda n: cutfree.evaluate(negations(n), "sesame")),
    (
        "decode",
        10_000,
        lambda n: cutfree.normalize(Term(f"{n} (cons 2) nil", prelude=True)).decode(),
    ),
    ("equal", 100, lambda n: cutfree.equal(rf"\f.{n} (999 f)", rf"\f.999 ({n} f)")),
    ("halts", 1_000, lambda n: list(map(cutfree.halts, typed_terms(n)))),
    ("simple type", 5_000, lambda n: cutfree.simple_type(chain(n))),
    ("verify on random terms", 30, lambda n: cutfree.verify_random("kam", n, fuel=100)),
    ("walk a trace", 20_000, lambda n: first(n, states(n, "kam"))),
    ("print a trace", 1_000, lambda n: list(map(str, states(n, "cek")))),
    ("draw a trace", 100, lambda n: [state.svg() for state in states(n, "cek")]),
    ("trace as a page", 100, lambda n: cutfree.trace(negations(1), "sesame").html(n)),
    ("reduction graph", 20, lambda n: cutfree.reductions("2 2 2", max_nodes=n).svg()),
    ("derivations", 30, lambda n: [cutfree.derivation(k % 4).svg() for k in range(n)]),
    ("bench", 100_000, lambda n: cutfree.bench("omega3", "sliced-pom", [n], once=True).svg()),
    ("call a value", 10_000, call_a_value),
    ("call Python", 10_000, call_python),
    ("define", 1_000, define),
    ("solve metavariables", 2_000, solve),
]


def milliseconds(job: Callable[[], object]) -> float:
    """The least processor time of a few runs."""
    return 1e3 * min(timeit.repeat(job, timer=time.process_time, number=1, repeat=3))


def main() -> None:
    print(f"{'':28}", *(f"{title:>14}" for title in ["size", "ms", "ten times, ms", "growth"]))
    for name, size, job in FEATURES:
        if all(word in name for word in sys.argv[1:]):
            usual, large = (milliseconds(partial(job, n)) for n in (size, 10 * size))
            cells = (f"{value:14.1f}" for value in (usual, large, large / usual))
            print(f"{name:28} {size:14}", *cells, flush=True)


if __name__ == "__main__":
    main()
