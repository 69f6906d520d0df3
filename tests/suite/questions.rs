//! `--count`, `--first` and the limit of a family, where sorts are unbounded.

use treesolve::{Formula, Options, Script, Solver};

use crate::checker::{self, Rng};
use crate::differential::sorted_queries;
use crate::support::{answer, mistake, run, seeds};

fn posed(options: Options, program: &str) -> (Solver, Formula) {
    let mut solver = Solver::with_options(options);
    let query = solver.read(&mut Script::new("test", program)).unwrap().unwrap();
    (solver, query)
}

fn count(program: &str) -> String {
    let (mut solver, query) = posed(Options::new(), program);
    solver.count(&query).unwrap().to_string()
}

fn choices(count: usize) -> String {
    (0..count).map(|n| format!("(X{n} = a | X{n} = b)")).collect::<Vec<_>>().join(" & ")
}

/// Seeded queries with their declarations, of the open sort and of closed ones.
fn programs() -> impl Iterator<Item = String> {
    let open = seeds(300).map(|seed| {
        let mut rng = Rng::new(seed);
        let query = checker::random_formula(&mut |n| rng.below(n), 2 + seed as usize % 10);
        let few =
            ["x", "y", "z"].map(|own| format!("({own} = a | {own} = f({own}) | {own} = f(x)) & "));
        format!("{}({query})", few[..seed as usize % 4].concat())
    });
    let sorted = seeds(60).map(sorted_queries).flat_map(|(preamble, queries)| {
        queries.into_iter().step_by(2).map(move |query| format!("{preamble}{query}"))
    });
    open.chain(sorted)
}

#[test]
fn counts_are_those_worked_out_on_paper() {
    let sorts = "data bit = lo | hi; data nat = zero | succ(nat); codata conat = stop | more(conat);
        codata stream = cons(bit, stream); data list = nil | link(stream, list); data two = two(bit, nat);";
    for (query, expected) in [
        ("true", "1"),
        ("x = a & x = b", "0"),
        ("x = x", "infinite"),
        ("x = x & exists y. y != y", "0"),
        ("x = f(x) | x = f(f(x)) | exists y. x = f(y) & y = f(x)", "1"),
        ("x = cons(y, x)", "2"),
        ("x = cons(_, cons(_, x)) | x = cons(lo, x)", "4"),
        ("x != succ(succ(succ(_)))", "3"),
        ("x != succ(succ(_)) & y != succ(succ(succ(_))) & x != y", "4"),
        ("x != succ(y) & y = zero", "infinite"),
        ("~finite(x: conat)", "1"),
        ("~finite(x) | x != more(more(_))", "3"),
        ("finite(x: list) & y: bit = y", "2"),
        ("x != two(_, succ(_)) | x = two(hi, succ(zero))", "3"),
        ("(x = lo | y = lo | z = lo) & w = a", "7"),
    ] {
        assert_eq!(count(&format!("{sorts}{query}")), expected, "{query}");
    }
}

#[test]
fn independent_parts_are_multiplied_wherever_they_stand() {
    let (variables, all) =
        (Vec::from_iter((0..70).map(|n| format!("X{n}"))).join(", "), choices(70));
    for program in [
        all.clone(),
        format!("data letter = a | b | c; {all}"),
        format!("def p({variables}) := {all}; p({variables})"),
        format!("exists {variables}. y = f(y, {variables}) & {all}"),
    ] {
        assert_eq!(count(&program), (1u128 << 70).to_string(), "{program}");
        let (mut solver, query) = posed(Options::new(), &program);
        let first = solver.first(&query, 3).unwrap();
        assert!(first.has_more() && first.disjuncts().len() == 3);
        assert!(solver.implies(&first.to_string().parse().unwrap(), &query).unwrap());
    }
    let squares: String = (0..12).map(|n| format!("data s{} = c{n}(s{n}, s{n});", n + 1)).collect();
    let digits =
        count(&format!("data s0 = d0|d1|d2|d3|d4|d5|d6|d7|d8|d9; {squares} var x: s12; x = x"));
    assert_eq!(digits, format!("1{}", "0".repeat(4096)));
}

#[test]
fn a_count_is_the_number_of_witnesses_that_can_be_found() {
    const MANY: u128 = 6;
    let mut few = 0;
    for program in programs() {
        let (mut solver, mut rest) = posed(Options::new(), &program);
        let (count, mut found) = (solver.count(&rest).unwrap(), 0);
        while let (true, witness) = (found < MANY, solver.witness(&rest).unwrap())
            && !witness.is_false()
        {
            (rest, found) = (rest & !witness.to_string().parse::<Formula>().unwrap(), found + 1);
        }
        assert_eq!(count.to_u128().map_or(MANY, |count| count.min(MANY)), found, "{program}");
        few += u64::from((2..MANY).contains(&found));
    }
    assert!(few > seeds(20).end, "only {few} have a few solutions");
}

#[test]
fn first_disjuncts_lie_within_the_answer_and_say_if_there_are_more() {
    let all = [Options::new()].into_iter();
    #[cfg(feature = "force-way")]
    let all = all.chain([Options::new().way(treesolve::Way::Search)]);
    for options in all {
        for program in programs() {
            let (mut solver, query) = posed(options.clone(), &program);
            let first = solver.first(&query, 2).unwrap();
            let part: Formula = first.to_string().parse().unwrap();
            assert!(solver.implies(&part, &query).unwrap(), "{program}\n{first}");
            let is_whole = solver.implies(&query, &part).unwrap();
            assert!(
                if first.has_more() { first.disjuncts().len() == 2 } else { is_whole },
                "{program}\n{first}"
            );
        }
    }
}

#[test]
fn first_disjuncts_come_of_an_answer_that_is_out_of_reach() {
    let ring: String =
        (0..60).map(|n| format!(" & (X{n} = a | X{} = a)", (7 * n + 1) % 60)).collect();
    let (mut solver, query) = posed(Options::new(), &(choices(60) + &ring));
    let first = solver.first(&query, 5).unwrap();
    assert!(first.has_more() && first.disjuncts().len() == 5);
    assert!(solver.implies(&first.to_string().parse().unwrap(), &query).unwrap());
}

#[test]
fn the_command_says_when_there_are_more() {
    let [cut, whole] = ["1", "2"].map(|most| run(&["--first", most, "x = a | x = b"]));
    assert_eq!([cut.out, cut.err], ["x = a\n", "more disjuncts were left out\n"]);
    assert_eq!([whole.out, whole.err], ["x = a\n| x = b\n", ""]);
    let more = |flags: &[&str]| {
        let out = run(&[flags, &["--format", "json", "x = a | x = b"]].concat()).out;
        serde_json::from_str::<serde_json::Value>(&out).unwrap()["more"].as_bool()
    };
    assert_eq!(
        [more(&["--first", "1"]), more(&["--first", "2"]), more(&[])],
        [Some(true), Some(false), None]
    );
    for flags in [&["--first", "0"][..], &["--count", "--witness"], &["--count", "--format", "svg"]]
    {
        assert_eq!(run(&[flags, &["x = a"]].concat()).status, 2);
    }
}

const REACH: &str = "def edge(x, y) := x = a & y = b | x = b & y = c | x = c & y = d;
    def even[0](x) := x = a; def even[k](x) := x = a | exists y. edge(y, x) & odd[k-1](y);
    def odd[0](x) := false; def odd[k](x) := exists y. edge(y, x) & even[k-1](y);";

#[test]
fn a_limit_waits_for_every_family_and_every_clause_that_it_depends_on() {
    // `odd` is the same at 1 and 2, and changes at 3.
    assert_eq!(answer(&format!("{REACH} odd[*](x)")), "x = b\n| x = d");
    assert_eq!(
        answer(&format!("{REACH} def rest(x) := edge(x, _) & ~even[*](x); rest(x)")),
        "x = b"
    );
    assert!(run(&["--stats", REACH, "odd[*](x)"]).err.ends_with("\nodd[*] settled at: 3\n"));
    assert!(run(&["--trace", REACH, "even[*](c)"]).err.ends_with("result: true\n"));
    assert_eq!(
        answer("def p[0](x) := x = a; def p[9](x) := x = b; def p[k](x) := p[k-1](x); p[*](x)"),
        "x = b"
    );
    let flips = "def q[0] := true; def q[k] := ~q[k-1];";
    assert_eq!(
        answer(&format!("{flips} def p[k](x) := x = a & (q[k-3] | q[k-2]); p[*](x)")),
        "x = a"
    );
    assert_eq!(Formula::limit("p", []).to_string(), "p[*]");
}

#[test]
fn a_family_without_a_limit_is_an_error_or_meets_a_limit() {
    let turns = "def p[0](x) := x = a; def p[k](x) := x = b & p[k-1](a) | x = c & p[k-1](b) | x = a & p[k-1](c);";
    for (program, message) in [
        (format!("{turns} p[*](x)"), "it repeats every 3 indices"),
        (
            "def p[0] := true; def p[k] := q[k-1]; def q[k] := p[*]; p[*]".into(),
            "needs its own limit",
        ),
        ("def p[0] := true; def p[k] := p[*];".into(), "does not lower an index"),
        ("def p[*] := true;".into(), "expected an index"),
        ("def p[0] := true; p[*]".into(), "no clause for the index 1"),
        ("def p := true; p[*]".into(), "takes no index"),
    ] {
        assert!(mistake(&program).to_string().contains(message), "{}", mistake(&program));
    }
    let endless = run(&["--timeout", "1", "--game", "subtraction", "win[*](x)"]);
    assert!(
        endless.status == 3 && endless.err.contains("; `win[*]` was not found by the index "),
        "{}",
        endless.err
    );
}

#[test]
fn first_disjuncts_of_a_query_that_always_holds_are_true() {
    let clauses = (0..12).map(|n| format!("(X{n} = a | X{n} != a | X{} = b)", n + 1));
    let (mut solver, query) = posed(Options::new(), &Vec::from_iter(clauses).join(" & "));
    let first = solver.first(&query, 2).unwrap();
    assert!(first.is_true() && !first.has_more(), "{first}");
}

#[test]
fn a_long_family_is_counted_member_by_member() {
    let family = "data e = a | b | c; def p[0](x) := x = a; def p[k](x) := exists y. p[k-1](y) & y != x & x != c;";
    assert_eq!(
        ["p[6000](a)", "p[6000](x) & p[6001](y)"].map(|own| count(&format!("{family}{own}"))),
        ["1", "1"]
    );
    assert_eq!(
        answer(&format!("{REACH} def late[k](x) := odd[k-20](x); late[*](x)")),
        "x = b\n| x = d"
    );
}
