//! Random goals over size, depth and contents agree with a search over small trees.

use super::goals::Goal;
use super::trees::{DEFINITIONS, Tree};
use crate::batch::Apart::ByReset;
use crate::batch::{is_sat, ours};
use crate::checker::Rng;
use crate::support::{seeds, z3_is_installed};

const MOST_NODES: usize = 3;

/// That `tree` is among those that the search tries.
fn bound(tree: &str) -> String {
    let keys = "(store (store ((as const (Array Int Bool)) false) 0 true) 1 true)";
    format!(
        "(assert (<= (size {tree}) {}))\n(assert (= ((_ map or) (contents {tree}) {keys}) {keys}))\n",
        2 * MOST_NODES + 1
    )
}

fn compare(is_bounded: bool, count: u64) {
    if !z3_is_installed() {
        return;
    }
    let small: Vec<Tree> = (0..=MOST_NODES).flat_map(Tree::all_with).collect();
    let bounds = if is_bounded { bound("a") + &bound("b") } else { String::new() };
    let goals: Vec<Goal> = seeds(count)
        .map(|seed| Goal::random(&mut Rng::new(2 * seed + u64::from(is_bounded))))
        .collect();
    // After any answer but `sat`, `get-value` prints an error and the script goes on.
    let problem = |goal| {
        format!(
            "{DEFINITIONS}(declare-const a Tree) (declare-const b Tree)
{bounds}{goal}(check-sat) (get-value (a b))"
        )
    };
    let problems: Vec<String> = goals.iter().map(problem).collect();
    let (mut sat, mut unsat) = (0, 0);
    for ((goal, problem), reply) in goals.iter().zip(&problems).zip(ours(&problems, ByReset, "30"))
    {
        match is_sat(&reply, problem) {
            Some(true) => {
                let [a, b] = Tree::pair_from(&reply["sat".len()..])
                    .unwrap_or_else(|| panic!("{problem}\ngave {reply}"));
                assert!(goal.holds([&a, &b]), "{problem}\nis not met by {reply}");
                let is_small = small.contains(&a) && small.contains(&b);
                assert!(is_small || !is_bounded, "{problem}\nbounds {reply}");
                sat += 1;
            }
            Some(false) => {
                let mut pairs = small.iter().flat_map(|a| small.iter().map(move |b| [a, b]));
                assert_eq!(pairs.find(|&pair| goal.holds(pair)), None, "{problem}\nis not unsat");
                unsat += 1;
            }
            None => {
                assert!(!is_bounded, "{problem}\nis bounded, but was not decided");
                println!("undecided:\n{goal}");
            }
        }
    }
    let asked = goals.len();
    println!("{asked} asked; {sat} sat and {unsat} unsat agree with the search");
    assert!((sat + unsat) * 10 >= asked * 9, "too many are undecided");
    assert!(sat.min(unsat) * 8 >= asked, "too few of one answer were compared");
}

#[test]
fn unbounded_goals_agree_with_a_search_over_small_trees() {
    compare(false, 30);
}

#[test]
fn bounded_goals_are_decided_exactly_as_by_search() {
    compare(true, 30);
}
