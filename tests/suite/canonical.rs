//! Equivalent queries have one canonical answer. `bounded` has the random tests for finite sorts.

use treesolve::{Answer, Format, Options, Script, Solver};

use crate::checker::{self, Checked, Domain, Formula, Rng};
use crate::support::{answer, answer_with, read, run, seeds, table};

fn options() -> Options {
    Options::new().canonical(true)
}

/// The answer to the last query of `program`, and the hints that came with it.
fn solved(program: &str) -> (Answer, Vec<String>) {
    let (mut solver, mut last) = (Solver::with_options(options()), None);
    let mut script = Script::new("test", program);
    while let Some(query) = solver.read(&mut script).unwrap() {
        last = Some(solver.solve(&query).unwrap());
    }
    (last.unwrap(), solver.take_hints())
}

fn in_all_formats(answer: &Answer) -> [String; 4] {
    [Format::Text, Format::Json, Format::Smt2, Format::Svg]
        .map(|own| answer.format(own).to_string())
}

#[test]
fn known_pairs_print_the_same_and_no_longer_than_by_default() {
    let (mut canonical, mut default) = (0, 0);
    for row in table("open.tsv") {
        let [found, other] = [&row[1], &row[2]].map(|query| solved(query).0);
        assert_eq!(in_all_formats(&found), in_all_formats(&other), "{}", row[1]);
        let text = found.to_string();
        assert_eq!(
            checker::check_answer(&row[1], &text, Domain::Trees),
            Ok(Checked::Fully),
            "{}",
            row[1]
        );
        (canonical, default) = (canonical + text.len(), default + answer(&row[1]).len());
    }
    assert!(canonical <= default, "{canonical} bytes against {default}");
}

/// `formula` with all operands and sides the other way round.
fn mirrored(formula: &Formula) -> Formula {
    let (all, one) = (
        |parts: &[Formula]| parts.iter().rev().map(mirrored).collect(),
        |own| Box::new(mirrored(own)),
    );
    match formula {
        Formula::Bool(_) | Formula::Finite(_) => formula.clone(),
        Formula::Eq(left, right) => Formula::Eq(right.clone(), left.clone()),
        Formula::Not(inner) => Formula::Not(one(inner)),
        Formula::And(parts) => Formula::And(all(parts)),
        Formula::Or(parts) => Formula::Or(all(parts)),
        Formula::Implies(left, right) => {
            Formula::Or(vec![mirrored(right), Formula::Not(one(left))])
        }
        Formula::Iff(left, right) => Formula::Iff(one(right), one(left)),
        Formula::Exists(names, body) => Formula::Exists(names.clone(), one(body)),
        Formula::Forall(names, body) => Formula::Forall(names.clone(), one(body)),
    }
}

#[test]
fn reworded_queries_print_the_same() {
    let (mut canonical, mut default, mut open, mut unchecked) = (0, 0, 0, 0);
    for domain in [Domain::Trees, Domain::FiniteTrees] {
        let plain = Options::new().finite(domain == Domain::FiniteTrees);
        // One side has all earlier queries behind it.
        let mut veteran = Solver::with_options(plain.clone().canonical(true));
        for seed in seeds(500) {
            let rng = &mut Rng::new(seed);
            let [query, split] = [2 + seed % 16, 1 + seed % 5]
                .map(|size| checker::random_formula(&mut |n| rng.below(n), size as usize));
            let mirror = mirrored(&query);
            let reworded = match seed / 16 % 5 {
                0 => mirror.to_string(),
                1 => format!("({split}) & ({mirror}) | ({query}) & ~({split})"),
                2 => format!("v1 = v2(x) & ({mirror}) | v1 != v2(x) & ({query})"),
                3 => format!("~({})", answer_with(plain.clone(), &format!("~({mirror})"))),
                _ => format!("(({mirror}) <-> ({split})) <-> ({split})"),
            };
            let (query, mut novice) =
                (query.to_string(), Solver::with_options(veteran.options().clone()));
            let found = novice.solve(&query.parse().unwrap()).unwrap();
            let (other, text) =
                (veteran.solve(&reworded.parse().unwrap()).unwrap(), found.to_string());
            assert_eq!(in_all_formats(&found), in_all_formats(&other), "{query}\n{reworded}");
            assert_eq!(found, other);
            let checked = checker::check_answer(&query, &text, domain);
            unchecked += u64::from(
                checked.unwrap_or_else(|fault| panic!("{fault}\n{query}")) != Checked::Fully,
            );
            (canonical, default) =
                (canonical + text.len(), default + answer_with(plain.clone(), &query).len());
            open += u64::from(!found.is_true() && !found.is_false());
        }
    }
    println!("{open} open, {unchecked} unchecked, {canonical} bytes against {default}");
    assert!(
        open * 3 > 2 * seeds(500).end && unchecked * 50 <= seeds(500).end && canonical <= default
    );
}

/// Each was worked out from the manual's definition.
#[test]
fn answers_are_as_the_manual_defines_them() {
    const SORTS: &str =
        "data c = red | green | blue; data o = none | some(c); data p = pair(c, c);";
    let open = [
        ("y = b & x = a", "x = a & y = b"),
        ("y = x", "x = y"),
        ("x != a & y != f(_) | x = a & y != f(_)", "y != f(_)"),
        ("x = a -> y = b", "x != a\n| y = b"),
        ("x != a | y != b", "~(x = a & y = b)"),
        ("x = f(f(a)) | x != f(_)", "x != f(_)\n| x = f(f(a))"),
        ("x = \"a\" | x = a | x = 10 | x = 9", "x = 9\n| x = 10\n| x = a\n| x = \"a\""),
        ("x != g(a, _) & x != g(_, a)", "x != g(_, a) & x != g(a, _)"),
        ("v1 = v1 & x = f(_) & x != f(a)", "exists v1. x = f(v1) & v1 != a"),
    ];
    let finite = [
        ("x = red | x = green", "x != blue"),
        ("x = red & y = red | x = green & y = green | x = blue & y = blue", "x = y"),
        ("exists z. x != z & y = z & (z = red | z != red)", "x != y"),
        ("x = some(red) | x = some(blue) | x = some(green)", "x = some(_)"),
        (
            "x = pair(red, red) | x = pair(blue, blue) | x = pair(green, green)",
            "exists v1. x = pair(v1, v1)",
        ),
    ];
    for (sorts, (query, expected)) in
        open.map(|own| ("", own)).into_iter().chain(finite.map(|own| (SORTS, own)))
    {
        let (found, hints) = solved(&format!("{sorts}{query}"));
        assert_eq!((found.to_string().as_str(), hints), (expected, Vec::new()), "{query}");
    }
}

/// Every later release must print these.
#[test]
fn the_bytes_are_those_that_were_promised() {
    let games = [
        ("descent", "win[2](x)"),
        ("queen", "win[1](x)"),
        ("rook", "legal(K, R, B)"),
        ("rook", "check(K, R, B)"),
    ];
    let games = games.map(|(game, query)| read(&format!("games/{game}.tree")) + query);
    let queries =
        table("open.tsv").into_iter().filter(|row| row[0] == "open").map(|row| row[1].clone());
    let answers = queries.chain(games).map(|query| format!("{};\n", solved(&query).0));
    assert!(answers.collect::<String>() == read("tests/data/released/canonical.txt"));
}

#[test]
fn wide_and_odd_finite_sorts_have_the_guarantee() {
    let fields = |count| vec!["bit"; count].join(", ");
    let each =
        |atom: &str| Vec::from_iter((0..16).map(|n| atom.replace('#', &n.to_string()))).join(" & ");
    let records = format!("data bit = lo | hi; data r = r({}); var x, y: r;", fields(70));
    let endless = "codata w = w(w); data t = stop | go(w) | halt; data u = u(t, t); var x: u;";
    let groups = [
        (records.as_str(), ["x = y".into(), "forall z: r. z = y -> x = z".into()]),
        ("data c = a | b | c;", [each("(x# = a | x# = b)"), each("x# != c")]),
        ("data c = a | b | c;", [each("~(x# = a & y# = b)"), each("(y# = b -> x# != a)")]),
        (endless, ["finite(x)".into(), "x != u(go(_), _) & x != u(_, go(_))".into()]),
        (
            "data n = zero | succ(n); data c = a | b;",
            ["x = b & (y = zero | y = succ(_))".into(), "x != a".into()],
        ),
    ];
    for (sorts, queries) in groups {
        let [(found, hints), other] =
            queries.clone().map(|query| solved(&format!("{sorts}{query}")));
        assert_eq!((&found, &hints), (&other.0, &Vec::new()));
        assert_eq!(found.disjuncts().len(), 1, "{found}");
        assert_eq!(answer(&format!("{sorts}({found}) <-> ({})", queries[0])), "true");
    }
}

#[test]
fn elsewhere_the_answer_is_right_and_a_hint_says_that_it_may_differ() {
    const SORTS: &str =
        "data nat = zero | succ(nat); codata co = end | more(co); data bit = lo | hi;
        var x: nat, y: nat, z: co, u: bit;";
    let atoms = [
        "x = zero",
        "x = succ(_)",
        "x = succ(y)",
        "x = y",
        "y = succ(zero)",
        "y = succ(succ(_))",
        "z = end",
        "z = more(z)",
        "z = more(more(_))",
        "finite(z)",
        "u = lo",
        "u = hi",
        "w = f(w)",
        "w = a",
    ];
    for seed in seeds(300) {
        let rng = &mut Rng::new(seed);
        let mut literal =
            || format!("{}({})", ["", "~"][rng.below(2)], atoms[rng.below(atoms.len())]);
        let [a, b, c, d, e] = [(); 5].map(|()| literal());
        let query = format!("({a} & {b} | {c}) & ({d} <-> {e})");
        let (found, hints) = solved(&format!("{SORTS}{query}"));
        assert_eq!(answer(&format!("{SORTS}({found}) <-> ({query})")), "true", "{query}\n{found}");
        let sorts = Vec::from_iter(found.free_variables().map(|own| own.sort()));
        let is_guaranteed = ["tree", "bit"].iter().any(|sort| sorts.iter().all(|own| own == sort));
        assert_eq!(hints.is_empty(), is_guaranteed, "{query}\n{found}");
    }
    assert_eq!(solved(&format!("{SORTS} x != zero")).0, solved(&format!("{SORTS} x = succ(_)")).0);
}

#[test]
fn first_disjuncts_and_witnesses_come_from_the_canonical_answer() {
    let queries =
        ["y = b & (x = c | x != f(_) & x != c) | x = f(a)", "x = f(a) | ~(y != b | x = f(_))"];
    for (flags, expected) in
        [(&["--first", "1"][..], "y = b & x != f(_)\n"), (&["--witness"], "x = c1 & y = b\n")]
    {
        let outputs = queries.map(|query| run(&[flags, &["--canonical", query]].concat()).out);
        assert_eq!(outputs, [expected; 2]);
    }
}

/// As in `docs/canonical.md`.
#[test]
fn missing_cases() -> Result<(), treesolve::Error> {
    let mut solver = Solver::with_options(Options::new().canonical(true));
    solver.define("data colour = red | green | blue; data option = none | some(colour);")?;
    let missing = solver.solve(&"~(x = none | x = some(red) | x = some(blue))".parse()?)?;
    insta::assert_snapshot!(missing, @"x = some(green)");
    Ok(())
}

#[test]
fn wide_records_and_long_enumerations_are_compared_whole() {
    let canonical =
        |program: &str| crate::support::answer_with(Options::new().canonical(true), program);
    let record = format!("data b = f | t; data r = r({}); var x, y, z: r;", ["b"; 8].join(", "));
    assert_eq!(canonical(&format!("{record} z = x | y = x")), canonical("z = x | y = x"));
    let constants = Vec::from_iter((0..4100).map(|n| format!("k{n}"))).join(" | ");
    assert_eq!(
        canonical(&format!("data e = {constants}; var x, y: e; y != x")),
        canonical("y != x")
    );
}
