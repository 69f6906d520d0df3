//! What the clients of Z3 and cvc5 send, and the clients themselves.

use std::process::Command;

use crate::support::{
    command, is_installed, run, run_command, smt, temporary_file, z3_is_installed,
};

const EASY: &str = "(declare-const p Bool) (assert p) (check-sat)";

/// A check that needs no other program and does not end: all subsets of 60 pigeons are too many.
fn endless() -> String {
    let pigeons = || 0..60;
    let mut script = String::new();
    for pigeon in pigeons() {
        let holes = || pigeons().skip(1).map(move |hole| format!(" p{pigeon}_{hole}"));
        script.extend(holes().map(|name| format!("(declare-const{name} Bool)")));
        script += &format!("(assert (or{}))", String::from_iter(holes()));
    }
    for hole in pigeons().skip(1) {
        let (first, rest) = (format!("p0_{hole}"), pigeons().skip(1));
        let (_, clashes) = rest.fold((first, String::new()), |(earlier, clashes), pigeon| {
            let own = format!("p{pigeon}_{hole}");
            (format!("(xor {earlier} {own})"), format!("{clashes} (and {earlier} {own})"))
        });
        script += &format!("(assert (not (or{clashes})))");
    }
    script
}

#[test]
fn the_command_lines_of_z3_and_cvc5_are_taken() {
    let (_folder, path) = temporary_file("goal.smt2", EASY);
    for line in [
        "-smt2 -T:60 sat.random_seed=42 nlsat.randomize=false smt.random_seed=42 -st FILE",
        "-smt2 -in",
        "-in -t:60000 auto_config=false timeout=0 -memory:4000",
        "model=true FILE",
        "--lang smt2 --incremental --produce-models -q",
        "--lang=smt2.6 --tlimit=60000 --tlimit-per 60000 FILE",
    ] {
        let arguments =
            Vec::from_iter(line.split(' ').map(|own| if own == "FILE" { &path } else { own }));
        let run = run_command(&mut command(&arguments), EASY.as_bytes());
        assert_eq!((run.status, run.out.as_str()), (0, "sat\n"), "{line}: {}", run.err);
    }
    assert_eq!(run(&["x=a"]).out, "x = a\n");
    assert_eq!(run(&[&path, "timeout=1"]).out, "sat\nfalse\n");
    assert_eq!(run(&["x=true", &path]).out, "x = true\nsat\n");
    for mistake in ["--witnes", "--tlimit=soon", "-T:", "--lang=sygus", "-inn"] {
        assert_eq!(run(&[mistake, &path]).status, 2, "{mistake}");
    }
    assert!(!run(&["-h"]).out.contains("tlimit"));
}

#[test]
fn a_check_gives_up_at_its_own_limit_and_the_script_goes_on() {
    let script = format!(
        "(push) {} (check-sat) (get-info :reason-unknown) (pop) (set-option :timeout 0) {EASY}",
        endless()
    );
    let with_option = format!("(set-option :timeout 50) {script}");
    for (flags, script) in
        [(&[][..], &with_option), (&["-t:50"], &script), (&["--check-timeout", "0.05"], &script)]
    {
        let run = run_command(&mut command(flags), script.as_bytes());
        assert_eq!(
            (run.status, run.out.as_str()),
            (0, "unknown\n(:reason-unknown \"timeout\")\nsat\n")
        );
    }
}

#[test]
fn the_limit_of_a_run_answers_the_check_that_it_ends() {
    let script = format!("{} (check-sat) (echo \"too late\")", endless());
    let run = run_command(&mut command(&["--timeout", "2", "--explain"]), script.as_bytes());
    assert_eq!((run.status, run.out.as_str()), (3, "unknown\n"));
    assert!(
        run.err.contains("stopped in round 1") && run.err.contains("time limit"),
        "{}",
        run.err
    );
}

#[test]
fn only_what_may_have_asserted_something_spoils_a_check() {
    let last = |command: &str| smt(&format!("{command} {EASY}")).lines().last().unwrap().to_owned();
    for harmless in [
        "(apply simplify)",
        "(labels)",
        "(set-info :version 1.2.3)",
        "(model-add q () Bool true)",
        "(echo 1x)",
    ] {
        assert_eq!(last(harmless), "sat", "{harmless}");
    }
    let stale = smt(&format!("{EASY} (check-sat-assuming (1x)) (get-value (p))"));
    assert!(stale.ends_with("did not answer `sat`\")"), "{stale}");
    for doubtful in ["(asert false)", "(assert 1x)"] {
        assert_eq!(last(doubtful), "unknown", "{doubtful}");
    }
}

#[test]
fn the_commands_that_clients_send_are_answered() {
    let declare = "(declare-const p Bool) (declare-const q Bool)";
    for (script, expected) in [
        ("(assert (and p (not p))) (check-sat-using (then simplify smt) :print-model true)", "unsat"),
        (
            "(push) (assert (! q :named gone)) (pop) (define-const r Bool p)
             (assert (and (! p :named a) (not (! q :named |b c|)))) (check-sat) (get-assignment)",
            "sat\n((a true) (|b c| false))",
        ),
        (
            "(assert (! (=> p q) :named rule)) (check-sat-assuming (p true (not q))) (get-unsat-core) (get-unsat-assumptions)",
            "unsat\n(rule p (not q))\n(p (not q))",
        ),
        ("(assert (=> p   q)) (assert (! (let ((x p)) x) :named n)) (get-assertions)", "((=> p q)\n (! (let ((x p)) x) :named n))"),
        (
            "(set-option :random-seed 7) (set-option :produce-models false) (get-option :random-seed)
             (get-option :produce-models) (get-option :timeout) (get-option :other)",
            "7\nfalse\n0\nunsupported",
        ),
        ("(set-logic QF_LRA) (check-sat) (get-value ((ite true 1 2)))", "sat\n(((ite true 1 2) 1.0))"),
        (
            "(declare-const l (List Bool)) (assert (= (insert true l) (insert (head l) (insert true nil))))
             (check-sat) (get-value ((tail l)))",
            "sat\n(((tail l) (as nil (List Bool))))",
        ),
        ("(check-sat) (get-value (((_ divisible 4) (- 8)) ((_ divisible 4) 6)))", "sat\n((((_ divisible 4) (- 8)) true) (((_ divisible 4) 6) false))"),
        (
            "(set-option :diagnostic-output-channel \"stdout\") (declare-sort U 0) (declare-const u U)
             (check-sat) (get-value (u (= u @U_0)))",
            "sat\n((u @U_0) ((= u @U_0) true))",
        ),
    ] {
        assert_eq!(smt(&format!("{declare} {script}")), expected);
    }
    assert!(
        smt("(assert true) (get-info :all-statistics)")
            .starts_with("(:all-statistics (:assertions 1 :work ")
    );
}

/// What a Python program prints, if it can import `module`.
fn python(module: &str, program: &str) -> Option<String> {
    let import = format!("import {module}");
    (z3_is_installed() && is_installed("python3", &["-c", &import], "TREESOLVE_REQUIRE_Z3")).then(
        || {
            let mut python = Command::new("python3");
            let run =
                run_command(python.args(["-c", program, env!("CARGO_BIN_EXE_treesolve")]), b"");
            assert_eq!(run.status, 0, "{}", run.err);
            run.out
        },
    )
}

#[test]
fn pysmt_drives_the_command() {
    let program = "
import sys
from pysmt.shortcuts import *
from pysmt.logics import QF_UFLRA
from pysmt.typing import REAL, Type
get_env().factory.add_generic_solver('ours', [sys.argv[1], '-smt2', '-in'], [QF_UFLRA])
a, b, c = (Symbol(name, Type('U')) for name in 'abc')
r = Symbol('r', REAL)
with Solver(name='ours', logic=QF_UFLRA) as solver:
    solver.add_assertion(And(Not(Equals(a, b)), Equals(b, c), Equals(Plus(r, r), Real(3))))
    solver.push()
    solver.add_assertion(Equals(a, c))
    print(solver.solve())
    solver.pop()
    print(solver.solve(), solver.get_py_value(r))
    print([solver.get_value(b) == solver.get_value(other) for other in (a, c)])
";
    if let Some(out) = python("pysmt", program) {
        assert_eq!(out, "False\nTrue 3/2\n[False, True]\n");
    }
}

#[test]
fn what_z3py_exports_is_read() {
    let program = "
from z3 import *
Stack = Datatype('Stack')
Stack.declare('empty')
Stack.declare('put', ('top', IntSort()), ('below', Stack))
Stack = Stack.create()
total, s = RecFunction('total', Stack, IntSort()), Const('s', Stack)
RecAddDefinition(total, [s], If(Stack.is_empty(s), 0, Stack.top(s) + total(Stack.below(s))))
for claim in [total(s) == 9, total(Stack.put(1, s)) == total(s)]:
    solver = Solver()
    solver.add(claim)
    print(solver.to_smt2(), '(reset)', solver.sexpr(), '(check-sat) (reset)')
";
    if let Some(script) = python("z3", program) {
        assert_eq!(smt(&script), "sat\nsat\nunsat\nunsat", "{script}");
    }
}
