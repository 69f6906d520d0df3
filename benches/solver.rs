//! Criterion benchmarks of the library: `cargo bench --bench solver [FILTER]`.

mod workloads;

use std::time::Duration;

use criterion::{Criterion, SamplingMode, criterion_group, criterion_main};
use treesolve::{Script, Solver};

/// Parses, solves and prints, and returns the size of the answers.
fn solve(program: &str) -> usize {
    let (mut solver, mut script, mut bytes) = (Solver::new(), Script::new("benchmark", program), 0);
    while let Some(query) = solver.read(&mut script).expect("a valid program") {
        bytes += solver.solve(&query).expect("an answer").to_string().len();
    }
    bytes
}

fn benchmarks(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("solve");
    group
        .sample_size(10)
        .sampling_mode(SamplingMode::Flat)
        .warm_up_time(Duration::from_millis(300));
    for workload in workloads::all() {
        group.measurement_time(Duration::from_secs(if workload.slow { 30 } else { 3 }));
        group.bench_function(&workload.name, |bencher| bencher.iter(|| solve(&workload.program)));
    }
}

criterion_group!(benches, benchmarks);
criterion_main!(benches);
