//! Checks an answer against everything that the language promises of answers.

use super::budget::GaveUp;
use super::decide::{Decider, Domain, Verdict};
use super::disjunct::{Disjunct, Part};
use super::formula::{Formula, Term};
use super::parse::parse;
use super::solved_form::check_solved_form;

/// How far the check of an answer got without finding a fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Checked {
    Fully,
    /// The answer has the right shape, but the steps ran out on its meaning.
    GaveUp,
}

enum Stop {
    Fault(String),
    GaveUp,
}

impl From<GaveUp> for Stop {
    fn from(_: GaveUp) -> Stop {
        Stop::GaveUp
    }
}

fn fault(message: impl Into<String>) -> Result<(), Stop> {
    Err(Stop::Fault(message.into()))
}

/// Checks `answer`, which may end in a newline. An error names the first promise found broken.
pub fn check_answer(query: &str, answer: &str, domain: Domain) -> Result<Checked, String> {
    let query = parse(query).map_err(|error| format!("the query does not parse: {error}"))?;
    let whole = parse(answer).map_err(|error| format!("the answer does not parse: {error}"))?;
    if let Some(name) = whole.free_variables().difference(&query.free_variables()).next() {
        return Err(format!("`{name}` is a new free variable"));
    }
    let lines = read_lines(answer, &whole)?;
    let mut disjuncts = Vec::new();
    for line in lines {
        let located = |error| format!("{error}, in `{line}`");
        let disjunct = Disjunct::read(line).map_err(located)?;
        check_solved_form(&disjunct).map_err(located)?;
        disjuncts.push(disjunct);
    }
    let mut decider = Decider::new(domain);
    let outcome = check_meaning(&mut decider, &query, &whole)
        .and_then(|()| check_lines(&mut decider, lines, &whole))
        .and_then(|()| disjuncts.iter().try_for_each(|d| check_parts(&mut decider, d)));
    match outcome {
        Ok(()) => Ok(Checked::Fully),
        Err(Stop::GaveUp) => Ok(Checked::GaveUp),
        Err(Stop::Fault(message)) => Err(message),
    }
}

/// The disjuncts of `whole`, which must be the lines of its text. `true` and `false` have none.
fn read_lines<'a>(text: &str, whole: &'a Formula) -> Result<&'a [Formula], String> {
    if matches!(text.strip_suffix('\n').unwrap_or(text), "true" | "false") {
        return Ok(&[]);
    }
    let disjuncts = match whole {
        Formula::Or(disjuncts) => disjuncts.as_slice(),
        _ => std::slice::from_ref(whole),
    };
    let read = |(number, line): (usize, &str)| {
        parse(line.strip_prefix(if number == 0 { "" } else { "| " })?).ok()
    };
    let lines: Option<Vec<Formula>> = text.lines().enumerate().map(read).collect();
    if lines.as_deref() != Some(disjuncts) {
        return Err("the answer is not one disjunct a line, later lines starting `| `".into());
    }
    Ok(disjuncts)
}

fn check_meaning(decider: &mut Decider, query: &Formula, answer: &Formula) -> Result<(), Stop> {
    let scope = Vec::from_iter(query.free_variables());
    let wanted = decider.region(query, &scope)?;
    let given = decider.region(answer, &scope)?;
    if !decider.algebra.subset(&wanted, &given)? {
        return fault("not equivalent: the answer misses solutions");
    }
    if !decider.algebra.subset(&given, &wanted)? {
        return fault("not equivalent: the answer has too many solutions");
    }
    match decider.verdict(&wanted, scope.len())? {
        Verdict::True if *answer != Formula::Bool(true) => fault("the answer should be `true`"),
        Verdict::False if *answer != Formula::Bool(false) => fault("the answer should be `false`"),
        _ => Ok(()),
    }
}

/// Checks that no line is unsatisfiable or implied by another.
fn check_lines(decider: &mut Decider, lines: &[Formula], whole: &Formula) -> Result<(), Stop> {
    let scope = Vec::from_iter(whole.free_variables());
    let mut earlier = Vec::new();
    for line in lines {
        let region = decider.region(line, &scope)?;
        if region.is_empty() {
            return fault(format!("the disjunct `{line}` is unsatisfiable"));
        }
        for (other, theirs) in lines.iter().zip(&earlier) {
            if decider.algebra.subset(&region, theirs)?
                || decider.algebra.subset(theirs, &region)?
            {
                return fault(format!("one disjunct implies another: `{other}` and `{line}`"));
            }
        }
        earlier.push(region);
    }
    Ok(())
}

/// Checks that every negated part is needed, and every part is as small as promised.
///
/// The variables that the positive part binds are taken as free here. Nothing changes by that,
/// since they are reachable, so the free variables fix their values.
fn check_parts(decider: &mut Decider, disjunct: &Disjunct) -> Result<(), Stop> {
    let Disjunct { positive, negated } = disjunct;
    let joined = |part: &Part| Formula::And(vec![positive.atoms(), part.formula()]);
    let everything = Formula::And(negated.iter().map(joined).collect());
    let scope = Vec::from_iter(everything.free_variables());
    let mut earlier = Vec::new();
    for part in negated {
        let region = decider.region(&joined(part), &scope)?;
        // Each region is a single pattern, so it lies in a union of others only by lying in one.
        let mut implied = region.is_empty().then_some(part);
        for (other, theirs) in negated.iter().zip(&earlier) {
            if decider.algebra.subset(&region, theirs)? {
                implied = Some(part);
            } else if decider.algebra.subset(theirs, &region)? {
                implied = Some(other);
            }
        }
        if let Some(part) = implied {
            let part = part.formula();
            return fault(format!("the negated part `~({part})` is implied by the rest"));
        }
        for name in &part.finite {
            let mut without = part.clone();
            without.finite.retain(|other| other != name);
            if implies(decider, &joined(&without), &joined(part))? {
                return fault(format!("`finite({name})` is implied, yet in a negated part"));
            }
        }
        earlier.push(region);
    }
    negated.iter().chain([positive]).try_for_each(|part| check_cycles(decider, part))
}

/// Checks that no term spells out a variable of a cycle that the term leads to, but for that
/// variable's own definition. A cycle written twice over, or unrolled, has such a term.
fn check_cycles(decider: &mut Decider, part: &Part) -> Result<(), Stop> {
    let atoms = part.atoms();
    for &(name, own) in part.definitions.iter().filter(|(name, _)| part.on_cycle(name)) {
        for term in part.definitions.iter().flat_map(|(_, right)| right.subterms()) {
            decider.algebra.budget.spend(part.definitions.len())?;
            // Under `_` the term would match the variable, which is less than being equal to it.
            if matches!((term, own), (Term::App(f, _), Term::App(g, _)) if f == g)
                && !std::ptr::eq(term, own)
                && !term.subterms().contains(&&Term::Wildcard)
                && part.reachable(term.variables()).contains(name)
                && implies(decider, &atoms, &Formula::Eq(Term::Var(name.into()), term.clone()))?
            {
                return fault(format!("a cycle is not minimal: `{term}` is `{name}`"));
            }
        }
    }
    Ok(())
}

fn implies(decider: &mut Decider, a: &Formula, b: &Formula) -> Result<bool, GaveUp> {
    let scope = Vec::from_iter(&a.free_variables() | &b.free_variables());
    let (a, b) = (decider.region(a, &scope)?, decider.region(b, &scope)?);
    decider.algebra.subset(&a, &b)
}
