//! The machines. Throughput is in transitions a second.

use criterion::measurement::WallTime;
use criterion::{BenchmarkGroup, Criterion, Throughput};
use cutfree::engine::Engine;
use cutfree::{Family, Limits, Machine, Run, Term};

use crate::{group, parse, workload};

pub(crate) fn run(machine: impl Into<Engine>, term: &Term, fuel: u64) -> Run {
    let mut run = Run::new(machine, term).expect("the machine takes the term");
    run.run(&Limits::new().fuel(fuel));
    run
}

fn measure(
    group: &mut BenchmarkGroup<'_, WallTime>,
    name: String,
    machine: impl Into<Engine> + Clone,
    term: &Term,
    fuel: u64,
) {
    group.bench_function(name, |b| b.iter(|| run(machine.clone(), term, fuel).result()));
}

pub(crate) fn all(criterion: &mut Criterion) {
    // Is 6! equal to (4 * 5 * 6) * 3!? Every strategy ends on it.
    let smaller =
        |text: String, n: u32| text.replace(&format!("scott {n})"), &format!("scott {})", n - 4));
    let factorial = parse(&(7..=10).fold(workload("scott-factorial"), smaller));
    let mut rates = group(criterion, "transitions");
    let files = ["kam.machine", "mam.machine", "cek.machine", "pointing-wam.machine"];
    let files = files.map(|file| file.parse::<Engine>().expect("it is an example"));
    for machine in Machine::all().map(Engine::from).chain(files) {
        rates.throughput(Throughput::Elements(
            run(machine.clone(), &factorial, u64::MAX).stats().transitions(),
        ));
        measure(&mut rates, machine.to_string(), machine, &factorial, u64::MAX);
    }
    rates.finish();

    // By name and by need, the state grows to millions of nodes.
    let parity = parse(r"20 2 (\b.b (\t f.f) (\t f.t)) (\t f.t)");
    let mut large = group(criterion, "large state");
    for machine in [Machine::Sesame, Machine::Kam, Machine::Mam, Machine::Wam] {
        let fuel = 5_000_000;
        large.throughput(Throughput::Elements(run(machine, &parity, fuel).stats().transitions()));
        measure(&mut large, machine.to_string(), machine, &parity, fuel);
    }
    large.finish();

    // A typed term that rotates four linear values 2¹⁸ times.
    let rotate = r"[!\m.[m&m1,n1][n1&m2,n2][n2&m3,m4](m2,(m3,(m4,m1)))->e]";
    let twice = r"[!\m.[e?n][n>m,o][e?n1][n1>o,o1]o1->e]".repeat(18);
    let rotations = parse(&format!("{rotate}{twice}[e?n][n>(m1,(m2,(m3,m4))),o]o"));
    let mut tensors = group(criterion, "tensors");
    let transitions = run(Machine::Sesame, &rotations, u64::MAX).stats().transitions();
    tensors.throughput(Throughput::Elements(transitions));
    measure(&mut tensors, "rotations".to_owned(), Machine::Sesame, &rotations, u64::MAX);
    tensors.finish();

    let mut sigma = group(criterion, "sigma");
    for n in [18, 20, 22, 24, 26] {
        let term = Family::Sigma.member(n).expect("it is small enough");
        // A bang and a sea1 for each of 2ⁿ⁺¹ − 2 boxes, and 2n + 3 more.
        sigma.throughput(Throughput::Elements((4 << n) + 2 * n - 1));
        measure(&mut sigma, n.to_string(), Machine::Sesame, &term, u64::MAX);
    }
    sigma.finish();

    let omega3 = Family::Omega3.member(0).expect("it has no size");
    let mut growth = group(criterion, "omega3");
    for (machine, fuels) in [
        (Machine::NaturalPom, [1_000, 10_000, 100_000]),
        (Machine::SlicedPom, [100_000, 1_000_000, 10_000_000]),
    ] {
        for fuel in fuels {
            measure(&mut growth, format!("{machine}/{fuel}"), machine, &omega3, fuel);
        }
    }
    growth.finish();
}
