//! Seeded problems that cross the features on which `sat` depends. No answer is known beforehand,
//! so each `sat` must survive ground instances, its own model and values, and Z3.

mod axioms;
mod problem;
mod terms;

use crate::batch::Apart::ByReset;
use crate::batch::{is_sat, ours, z3};
use crate::checker::Rng;
use crate::read_back::{declaring_elements, refutation};
use crate::support::{seeds, z3_is_installed};
use problem::Problem;

/// A search that takes longer is not checked. Whether it is stopped never makes the test fail.
const SECONDS: &str = "0.5";

/// A script whose `verdict` would show the answer to a problem to be wrong.
struct Probe<'p> {
    problem: &'p Problem,
    kind: &'static str,
    script: String,
    verdict: bool,
}

fn probes<'p>(problem: &'p Problem, reply: &str) -> Vec<Probe<'p>> {
    let probe = |kind, script, verdict| Probe { problem, kind, script, verdict };
    let Some(is_sat) = is_sat(reply, &problem.script("")) else { return Vec::new() };
    let mut probes = vec![probe("answer", problem.script(""), !is_sat)];
    if !is_sat {
        return probes;
    }
    let replies: Vec<&str> = reply.lines().skip(1).collect();
    let (values, model) = replies.split_at(problem.asked.len());
    probes.push(probe("instances", problem.script(&problem.instances), false));
    let pairs = values.iter().filter_map(|value| value.strip_prefix("((")?.strip_suffix("))"));
    let equations: String = pairs.map(|pair| format!("(assert (= {pair}))\n")).collect();
    let with_values = declaring_elements(&(equations + &problem.instances));
    probes.push(probe("values", problem.script(&with_values), false));
    if !model[0].starts_with("(error") {
        probes.push(probe("model", refutation(&problem.script(""), &model.join("\n")), true));
    }
    probes
}

/// Z3 refuses a `div` or `mod` on reals, which no problem calls.
fn for_z3(scripts: &[String]) -> Vec<String> {
    let renamed =
        |script: &String| script.replace("-fun div ", "-fun x ").replace("-fun mod ", "-fun x ");
    scripts.iter().map(renamed).collect()
}

#[test]
fn every_sat_survives_instances_its_model_and_z3() {
    if !z3_is_installed() {
        return;
    }
    let problems: Vec<Problem> = seeds(400).map(|seed| Problem::new(Rng::new(seed))).collect();
    let replies =
        ours(&problems.iter().map(Problem::questions).collect::<Vec<_>>(), ByReset, SECONDS);
    let probes: Vec<Probe> =
        problems.iter().zip(&replies).flat_map(|(problem, reply)| probes(problem, reply)).collect();
    let (mut faults, mut confirmed) = (Vec::new(), std::collections::BTreeMap::new());
    for (problem, reply) in problems.iter().zip(&replies) {
        if reply.starts_with("sat") && reply.contains("cannot be worked out") {
            faults.push(format!("; a value is missing in\n{}", problem.questions()));
        }
    }
    for judge in ["treesolve", "Z3"] {
        // Z3 has no codatatypes.
        let is_asked = |probe: &&Probe| match judge {
            "Z3" => !probe.script.contains("codatatype"),
            _ => probe.kind != "answer",
        };
        let asked: Vec<&Probe> = probes.iter().filter(is_asked).collect();
        let scripts: Vec<String> = asked.iter().map(|probe| probe.script.clone()).collect();
        let replies = if judge == "Z3" {
            z3(&for_z3(&scripts), ByReset, 60)
        } else {
            ours(&scripts, ByReset, SECONDS)
        };
        for (Probe { problem, kind, script, verdict: wrong }, reply) in
            asked.into_iter().zip(replies)
        {
            match is_sat(&reply, script) {
                Some(found) if found == *wrong => {
                    faults.push(format!("; {judge} refutes the {kind} of\n{}", problem.questions()))
                }
                Some(_) => *confirmed.entry((judge, *kind)).or_insert(0) += 1,
                None => {}
            }
        }
    }
    println!("{} problems; confirmed: {confirmed:?}", problems.len());
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
    assert!(confirmed.len() == 7 && confirmed.values().all(|count| count * 10 >= problems.len()));
}
