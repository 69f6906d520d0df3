//! Random instances of each class of axioms never contradict Z3, and local ones are decided.

use super::classes::{Class, LOCAL, NOT_LOCAL};
use crate::batch::Apart::ByReset;
use crate::batch::{is_sat, ours, z3};
use crate::checker::Rng;
use crate::support::{seeds, z3_is_installed};

#[derive(Debug, Default)]
struct Tally {
    asked: usize,
    /// How many of our `unsat` and `sat` answers Z3 gave too.
    confirmed: [usize; 2],
    undecided: Vec<String>,
}

fn compare(classes: &[Class], count: u64, seconds: &str) -> Tally {
    let mut tally = Tally::default();
    for (number, class) in (0..).zip(classes) {
        let problems: Vec<String> =
            seeds(count).map(|seed| class.problem(&mut Rng::new(seed * 100 + number))).collect();
        for ((problem, ours), theirs) in
            problems.iter().zip(ours(&problems, ByReset, seconds)).zip(z3(&problems, ByReset, 60))
        {
            tally.asked += 1;
            match (is_sat(&ours, problem), is_sat(&theirs, problem)) {
                (None, _) => tally.undecided.push(format!("; {}\n{problem}\n", class.name)),
                (Some(ours), Some(theirs)) => {
                    assert_eq!(ours, theirs, "{}: Z3 disagrees on\n{problem}", class.name);
                    tally.confirmed[usize::from(ours)] += 1;
                }
                (Some(_), None) => {}
            }
        }
    }
    let Tally { asked, confirmed: [unsat, sat], undecided } = &tally;
    println!(
        "{asked} asked; Z3 confirmed {unsat} unsat and {sat} sat; undecided:\n{}",
        undecided.concat()
    );
    tally
}

#[test]
fn local_axioms_are_decided_as_z3_decides_them() {
    if !z3_is_installed() {
        return;
    }
    let Tally { asked, confirmed, undecided } = compare(LOCAL, 3, "30");
    assert!(undecided.len() * 20 <= asked, "too many are undecided");
    assert!(confirmed.iter().all(|count| count * 12 >= asked), "too few were compared");
}

#[test]
fn axioms_outside_the_classes_never_contradict_z3() {
    if !z3_is_installed() {
        return;
    }
    let Tally { asked, confirmed, .. } = compare(NOT_LOCAL, 2, "1");
    assert!(confirmed.iter().sum::<usize>() * 4 >= asked, "too few were compared");
}
