import pytest

from cutfree import Clash, OutOfFuel, Runtime, Term, UsageError


def test_a_fold_through_a_function_is_deep():
    runtime = Runtime()
    runtime.define("plus", lambda a, b: a + b)
    fold = r"let sum = \n.eq n 0 0 (plus n (sum (sub n 1))) in sum"
    assert runtime.eval(fold, 150_000) == sum(range(150_001))


def test_an_open_term_is_evaluated_in_an_environment():
    runtime = Runtime()
    f, x = runtime.fresh("f"), runtime.fresh("x")
    value = runtime.load(r"(\y.fun y 7) xs", environment={"xs": x, "fun": f, "unused": 1})
    assert str(runtime.normalize(value)) == "f x 7"
    _, [first, second] = value.stuck()
    assert value.same_head(f)
    assert (first.same(x), first.same(f), second()) == (True, False, 7)

    assert runtime.eval("add a b", environment={"a": 1, "b": 2, "add": lambda a, b: a - b}) == -1
    assert runtime.eval(Term(r"\k.k text"), len, environment={"text": "four"}) == 4
    with pytest.raises(UsageError):
        runtime.load(x, environment={"x": 1})


def test_a_clash_and_a_limit_name_their_definition():
    runtime = Runtime()
    runtime.define("inverse", r"\n.div 1 n")
    with pytest.raises(Clash) as clash:
        runtime.eval("add 1 (inverse 0)")
    assert clash.value.definition == "inverse"
    with pytest.raises(OutOfFuel) as stop:
        runtime.eval("one = 1\nspin = \\n.spin n\nspin one", fuel=100)
    assert (stop.value.definition, stop.value.line, stop.value.column) == ("spin", 2, 1)


def test_what_a_metavariable_blocks_goes_on():
    runtime = Runtime()
    runtime.define("double", lambda n: 2 * n)
    x, twin, hole = runtime.fresh("x"), runtime.fresh("x"), runtime.meta()
    assert runtime.load(x, 1).same_head(x)
    assert not twin.same_head(x)
    assert runtime.equal_if(x, twin) is None

    doubled = runtime.load("double", hole)
    assert doubled.blocker().same_head(hole)
    [(left, right)] = runtime.equal_if(runtime.load(x, hole), runtime.load(x, 21))
    runtime.solve(left, right)
    assert (doubled(), doubled.blocker()) == (42, None)
    with pytest.raises(UsageError):
        runtime.solve(hole, 1)


def test_glued_definitions_keep_their_names_and_a_profile_lists_them():
    runtime = Runtime(profile=True)
    runtime.define("square", r"\n.mul n n", glued=True)
    assert str(runtime.normalize("square (square 3)", folded=True)) == "square (square 3)"
    assert runtime.eval("square (square 3)") == 81
    assert ("square", 2) in [cost[:2] for cost in runtime.profile]
    with pytest.raises(UsageError):
        runtime.define("size", len, glued=True)
