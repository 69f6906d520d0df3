//! A tutorial: the missing cases of a pattern match.
//!
//! A compiler warns when a `match` leaves values out, or has an arm that can never be reached.
//! Both are questions about trees. Here is a function on two lists, with a bug:
//!
//! ```text
//! match (xs, ys) {
//!     (nil, nil) => ...,
//!     (cons(_, _), cons(_, _)) => ...,
//!     (nil, _) => ...,
//! }
//! ```
//!
//! # Which values are left out?
//!
//! Declare the type, write each arm as a formula, and ask for the values that match none.
//!
//! ```
//! use treesolve::{Formula, Solver, Term};
//!
//! let mut solver = Solver::new();
//! solver.define("data list = nil | cons(tree, list);")?;
//!
//! let nil = || Term::constant("nil");
//! let cons = || Term::app("cons", [Term::any(), Term::any()]);
//! let arm = |left, right| Term::var("xs").equals(left) & Term::var("ys").equals(right);
//! let arms = [arm(nil(), nil()), arm(cons(), cons()), arm(nil(), Term::any())];
//!
//! let missing = !Formula::any(arms.clone());
//! assert!(solver.equivalent(&missing, &(arm(cons(), nil())))?);
//!
//! // One concrete value makes a good warning. `c1` stands for any element.
//! assert_eq!(solver.witness(&missing)?.to_string(), "xs = cons(c1, nil) & ys = nil");
//!
//! // An arm is unreachable if it implies those before it.
//! let late = arm(nil(), cons());
//! assert!(solver.implies(&late, &Formula::any(arms))?);
//! # Ok::<(), treesolve::Error>(())
//! ```
//!
//! # Writing the answer in your own syntax
//!
//! [`Solver::solve`](crate::Solver::solve) gives all the missing values. Each disjunct is a
//! pattern, less the patterns in its negations.
//!
//! ```
//! use treesolve::TermRef;
//!
//! fn lisp(term: TermRef) -> String {
//!     match term {
//!         TermRef::Application(app) => {
//!             let arguments: String = app.arguments().map(|arg| format!(" {}", lisp(arg))).collect();
//!             format!("({}{arguments})", app.symbol())
//!         }
//!         TermRef::Variable(variable) => variable.name().to_owned(),
//!         _ => "_".to_owned(),
//!     }
//! }
//!
//! let answer = treesolve::solve("x = some(_) & ~(x = some(red) | x = some(green) | x = none)")?;
//! let case = answer.disjuncts().next().unwrap();
//! let (_, pattern) = case.equations().next().unwrap();
//! let excluded = case.negations().flat_map(|part| part.equations()).map(|(_, term)| lisp(term));
//! assert_eq!(lisp(pattern), "(some v1)");
//! assert_eq!(excluded.collect::<Vec<_>>(), ["(green)", "(red)"]);
//! # Ok::<(), treesolve::Error>(())
//! ```
//!
//! # Staying in control
//!
//! Some small formulas take longer than anyone can wait, so a compiler should set a limit. Errors
//! are values: the library never prints or exits.
//!
//! ```
//! use std::time::Duration;
//! use treesolve::{Error, Options, Solver};
//!
//! let mut solver = Solver::with_options(Options::new().timeout(Duration::from_secs(1)));
//! let report = match "x = cons(".parse().and_then(|missing| solver.solve(&missing)) {
//!     Ok(answer) if answer.is_false() => "exhaustive".to_owned(),
//!     Ok(answer) => format!("not covered: {answer}"),
//!     Err(Error::Limit(_)) => "too complex to check".to_owned(),
//!     Err(Error::Input(mistake)) => mistake.message().to_owned(),
//!     Err(other) => other.to_string(),
//! };
//! assert_eq!(report, "expected a term, found the end of the input");
//! ```
//!
//! To stop a call from another thread, see [`Cancel`](crate::Cancel).
