//! Formulas whose answers are known from other solvers.

use crate::checker::{self, Checked, Domain};
use crate::support::{answer, read, table, try_answers};

fn verdict(answer: &str) -> &str {
    if matches!(answer, "true" | "false") { answer } else { "open" }
}

#[test]
fn open_signature_cases_have_their_verdicts_and_solutions() {
    let rows = table("open.tsv");
    assert_eq!(rows.len(), 796);
    for row in rows {
        let (query, known) = (&row[1], &row[2]);
        let found = answer(query);
        assert_eq!(verdict(&found), row[0], "{query}");
        let [ours, theirs] = [&found, known].map(|text| checker::parse(text).unwrap());
        assert_eq!(
            checker::equivalent(&ours, &theirs, Domain::Trees),
            Some(true),
            "{query}\n{found}"
        );
        assert_eq!(
            checker::check_answer(query, &found, Domain::Trees),
            Ok(Checked::Fully),
            "{query}\n{found}"
        );
    }
}

#[test]
fn small_queries_print_as_a_person_would_write_them() {
    for row in table("answers.tsv") {
        assert_eq!(answer(&row[0]), row[1], "{}", row[0]);
    }
}

#[test]
fn nested_formulas_have_their_verdicts() {
    for depth in [4, 12, 22, 41, 80] {
        let program = read(&format!("benches/data/nested-{depth}.tree"));
        let expected: Vec<&str> =
            program.lines().skip(1).filter_map(|line| line.strip_prefix("# ")).collect();
        let answers = try_answers(Default::default(), &program).unwrap();
        assert_eq!(
            answers.iter().map(|found| verdict(found)).collect::<Vec<_>>(),
            expected,
            "depth {depth}"
        );
    }
}
