//! The programs that the benchmarks solve. All randomness is seeded.

#[allow(dead_code, reason = "only the table runs other solvers")]
pub mod boards;
#[allow(dead_code, reason = "only the table runs other solvers")]
pub mod ending;
#[allow(dead_code, reason = "only the table runs other solvers")]
pub mod smt;
#[allow(dead_code, reason = "only the table runs other solvers")]
pub mod spelling;
#[allow(dead_code, reason = "only the table runs other solvers")]
pub mod wide;

use std::fmt::Write;

pub struct Workload {
    pub name: String,
    pub program: String,
    /// Whether one run takes seconds.
    pub slow: bool,
    /// The SMT-LIB file that states the same game's solutions, if there is one.
    #[allow(dead_code, reason = "only the table runs other solvers")]
    pub smt: Option<String>,
}

pub fn path(relative: &str) -> String {
    format!("{}/{relative}", env!("CARGO_MANIFEST_DIR"))
}

pub fn read(relative: &str) -> String {
    std::fs::read_to_string(path(relative)).expect("a file of the project")
}

/// SplitMix64.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ (mixed >> 31)) % bound as u64) as usize
    }
}

/// A normalized formula in the style of the paper's section 5.2: one child carries the depth,
/// and up to two more are shallow. Every level binds a fresh variable and mostly constrains that
/// one, so few branches fail at once.
fn nested(random: &mut Random, depth: usize, out: &mut String) {
    let bound = random.below(10);
    let _ = write!(out, "~(exists x{bound} x{}. true", random.below(10));
    for position in 0..1 + random.below(2) {
        let left = if position == 0 { bound } else { random.below(10) };
        let (a, b, symbol) = (random.below(10), random.below(10), ["f", "g"][random.below(2)]);
        let _ = match random.below(8) {
            0 => write!(out, " & finite(x{left})"),
            1 => write!(out, " & x{left} = {symbol}0"),
            2..=4 => write!(out, " & x{left} = x{a}"),
            5 | 6 => write!(out, " & x{left} = {symbol}1(x{a})"),
            _ => write!(out, " & x{left} = {symbol}2(x{a}, x{b})"),
        };
    }
    for child in 0..if depth > 1 { 1 + random.below(3) } else { 0 } {
        out.push_str(" & ");
        let depth = if child == 0 { depth - 1 } else { 1 + random.below(2.min(depth - 1)) };
        nested(random, depth, out);
    }
    out.push(')');
}

fn generated_nested(depth: usize) -> String {
    let mut program = String::new();
    for seed in 0..10 {
        nested(&mut Random(seed), depth, &mut program);
        program.push_str(";\n");
    }
    program
}

/// One tangle of cycles, which the last equation collapses into a single node.
fn unification(equations: usize) -> String {
    let variables: String = (1..equations).map(|n| format!(" x{n}")).collect();
    let equation =
        |n| format!("x{n} = g(x{}, x{}) & ", (n + 1) % equations, (7 * n + 3) % equations);
    format!("exists{variables}. {}x0 = x1", (0..equations).map(equation).collect::<String>())
}

fn pattern(random: &mut Random, depth: usize) -> String {
    match random.below(if depth == 0 { 4 } else { 24 }) {
        leaf @ 0..4 => ["_", "a", "b", "c"][leaf].into(),
        choice => format!(
            "{}({}, {})",
            ["f", "g"][choice % 2],
            pattern(random, depth - 1),
            pattern(random, depth - 1)
        ),
    }
}

fn complement(patterns: usize) -> String {
    let random = &mut Random(1);
    let cases: Vec<String> = (0..patterns)
        .map(|_| format!("x = f({}, {})", pattern(random, 2), pattern(random, 2)))
        .collect();
    format!("~({})", cases.join(" | "))
}

fn equivalences(length: usize) -> String {
    let random = &mut Random(2);
    let atom = |_| format!("x{} = {}", random.below(3), ["a", "b", "f(_)"][random.below(3)]);
    (0..=length).map(atom).collect::<Vec<_>>().join(" <-> ")
}

pub fn all() -> Vec<Workload> {
    let plain =
        |name: &str, program, slow| Workload { name: name.into(), program, slow, smt: None };
    let game = |game: &str, query: &str| read(&format!("games/{game}.tree")) + query;
    let depths = [
        ("pair", &[2, 10, 40, 100, 1000][..]),
        ("subtraction", &[40, 100, 1000]),
        ("queen", &[3, 4, 10, 20, 70]),
        ("nim", &[8]),
    ];
    let mut all = Vec::new();
    for (name, k) in
        depths.into_iter().flat_map(|(name, depths)| depths.iter().map(move |&k| (name, k)))
    {
        let smt = Some(path(&format!("games/smt/{name}-{k}.smt2")))
            .filter(|file| std::fs::exists(file).unwrap_or(false));
        all.push(Workload {
            smt,
            ..plain(
                &format!("{name} win[{k}]"),
                game(name, &format!("win[{k}](x)")),
                k == 70 || k == 1000,
            )
        });
    }
    all.push(plain(
        "tic-tac-toe, empty board",
        game("tictactoe", "win[5](b(e, e, e, e, e, e, e, e, e))"),
        false,
    ));
    all.push(plain(
        "tic-tac-toe, won within two",
        game("tictactoe", "win[2](s) & board(s)"),
        false,
    ));
    all.push(plain("descent win[2]", game("descent", "win[2](x)"), false));
    all.extend([4, 12, 22, 41, 80].map(|depth| {
        plain(&format!("nested-{depth}"), read(&format!("benches/data/nested-{depth}.tree")), false)
    }));
    all.extend(
        [80, 800].map(|depth| {
            plain(&format!("generated, depth {depth}"), generated_nested(depth), false)
        }),
    );
    let cases = read("tests/data/open.tsv");
    let cases =
        cases.lines().skip(1).filter_map(|line| Some(format!("{};\n", line.split('\t').nth(1)?)));
    all.push(plain("open.tsv", cases.collect(), false));
    all.push(plain("unification, 10^5", unification(100_000), false));
    all.push(plain("unification, 10^6", unification(1_000_000), true));
    all.push(plain("complement of 1,000", complement(1000), false));
    all.push(plain("chain of 1,000 <->", equivalences(1000), false));
    all
}
