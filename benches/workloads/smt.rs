//! SMT-LIB problems: families without quantifiers, and a large local extension.

use super::Random;

pub(super) fn numbered(count: usize, piece: impl FnMut(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// One pigeon too many. With `through_function`, the holes are a function's values.
pub fn pigeonhole(holes: usize, through_function: bool) -> String {
    let pigeon = |n| if through_function { format!("(hole p{n})") } else { format!("p{n}") };
    let sort = if through_function { "Pigeon" } else { "Hole" };
    let pairs = |a| numbered(a, |b| format!("(assert (distinct {} {}))\n", pigeon(a), pigeon(b)));
    format!(
        "(declare-datatype Hole ({}))\n(declare-sort Pigeon 0)\n(declare-fun hole (Pigeon) Hole)\n{}{}",
        numbered(holes, |n| format!("(h{n})")),
        numbered(holes + 1, |n| format!("(declare-const p{n} {sort})\n")),
        numbered(holes + 1, pairs),
    )
}

/// Three stacks of blocks, and a plan of `steps` moves that reverses the first onto itself. That
/// takes more than two moves for each block, and three are enough.
fn planning(blocks: usize, steps: usize) -> String {
    let tower = |order: Vec<usize>| {
        order.into_iter().fold("empty".to_owned(), |below, n| format!("(on b{n} {below})"))
    };
    let state = |t| numbered(3, |stack| format!("(declare-const s{stack}_{t} Stack)"));
    let step = |t: usize| {
        let moves = [(0, 1, 2), (0, 2, 1), (1, 0, 2), (1, 2, 0), (2, 0, 1), (2, 1, 0)].map(
            |(from, to, idle)| {
                let u = t + 1;
                format!(
                    "(and ((_ is on) s{from}_{t}) (= s{from}_{u} (below s{from}_{t})) \
                 (= s{to}_{u} (on (top s{from}_{t}) s{to}_{t})) (= s{idle}_{u} s{idle}_{t}))"
                )
            },
        );
        format!("(assert (or {}))\n", moves.join("\n"))
    };
    format!(
        "(declare-datatype Block ({}))\n(declare-datatype Stack ((empty) (on (top Block) (below Stack))))\n{}\n{}\
         (assert (and (= s0_0 {}) (= s1_0 empty) (= s2_0 empty) (= s0_{steps} {})))\n",
        numbered(blocks, |n| format!("(b{n})")),
        numbered(steps + 1, state),
        numbered(steps, step),
        tower((0..blocks).collect()),
        tower((0..blocks).rev().collect()),
    )
}

/// Each of the 2^n paths makes the ends equal.
pub fn diamonds(count: usize) -> String {
    let diamond = |n| {
        let m = n + 1;
        format!(
            "(declare-const x{m} U)(declare-const y{n} U)(declare-const z{n} U)\n\
             (assert (or (and (= x{n} y{n}) (= y{n} x{m})) (and (= x{n} z{n}) (= z{n} x{m}))))\n"
        )
    };
    format!(
        "(declare-sort U 0)(declare-const x0 U)\n{}(assert (distinct x0 x{count}))\n",
        numbered(count, diamond)
    )
}

/// A monotone function on a shuffled chain of points. Its ends fall, or else every tenth step
/// rises.
fn monotone(count: usize, falls: bool) -> String {
    let (random, mut order) = (&mut Random(3), (0..count).collect::<Vec<_>>());
    (1..count).for_each(|n| order.swap(n, random.below(n + 1)));
    let link = |n: usize| {
        let (a, b) = (order[n], order[n + 1]);
        let rise = if n.is_multiple_of(10) {
            format!("(assert (distinct (f a{a}) (f a{b})))")
        } else {
            String::new()
        };
        format!("(assert (<= a{a} a{b})){rise}\n")
    };
    format!(
        "(declare-fun f (Int) Int)\n(assert (forall ((x Int) (y Int)) (=> (<= x y) (<= (f x) (f y)))))\n{}{}{}",
        numbered(count, |n| format!(
            "(declare-const a{n} Int)(assert (>= (f a{n}) {}))\n",
            random.below(100)
        )),
        numbered(count - 1, link),
        if falls {
            format!("(assert (> (f a{}) (f a{})))\n", order[0], order[count - 1])
        } else {
            String::new()
        },
    )
}

/// The same script, with each assertion behind a guard that only search shows to hold.
pub fn guarded(script: &str) -> String {
    let guard = |line: &str| match line.split_once("(assert ") {
        Some((declarations, fact)) => format!("{declarations}(assert (=> g {fact})\n"),
        None => format!("{line}\n"),
    };
    format!(
        "(declare-const g Bool)(declare-const h Bool)(assert (or g h))(assert (or g (not h)))\n{}",
        script.lines().map(guard).collect::<String>()
    )
}

/// A check after each new list, which is an earlier one or one longer. The last is the caller's.
fn checks(count: usize) -> String {
    let random = &mut Random(4);
    let step = |n: usize| {
        let (m, a, b) = (n + 1, random.below(n + 1), random.below(n + 1));
        format!(
            "(check-sat)(declare-const x{m} L)(declare-const e{m} N)\n\
             (assert (or (= x{m} (cons e{m} x{a})) (= x{m} x{b})))\n"
        )
    };
    format!(
        "(declare-datatype N ((zero) (succ (pred N))))\n\
         (declare-datatype L ((nil) (cons (first N) (rest L))))(declare-const x0 L)\n{}",
        numbered(count - 1, step)
    )
}

/// Each problem's name and script, and the answer to each of its checks.
pub fn all() -> Vec<(String, String, &'static str)> {
    let mut all = Vec::new();
    for holes in [8, 10, 30] {
        all.push((format!("pigeonhole, {holes} holes"), pigeonhole(holes, false), "unsat"));
    }
    all.push(("pigeonhole through a function, 10 holes".into(), pigeonhole(10, true), "unsat"));
    for (blocks, steps, answer) in
        [(4, 7, "unsat"), (4, 12, "sat"), (5, 9, "unsat"), (5, 15, "sat")]
    {
        all.push((
            format!("planning, {blocks} blocks in {steps} moves"),
            planning(blocks, steps),
            answer,
        ));
    }
    all.extend([20, 1000].map(|count| (format!("diamonds, {count}"), diamonds(count), "unsat")));
    for holes in [10, 30] {
        let script = guarded(&pigeonhole(holes, false));
        all.push((format!("guarded pigeonhole, {holes} holes"), script, "unsat"));
    }
    for count in [30, 300] {
        all.push((format!("guarded diamonds, {count}"), guarded(&diamonds(count)), "unsat"));
    }
    all.push(("3,000 checks, each after one more assertion".into(), checks(3000), "sat"));
    all.push(("monotone on 1,000 terms, unsat".into(), monotone(1000, true), "unsat"));
    all.push(("monotone on 1,000 terms, sat".into(), monotone(1000, false), "sat"));
    all.into_iter()
        .map(|(name, script, answer)| {
            (name, format!("(set-logic ALL)\n{script}(check-sat)\n"), answer)
        })
        .collect()
}
