//! Uses every public item of treesolve 0.1.0. It is kept as it was written for that release.
//! Wording that the library says may change (messages, trace lines, explanations) is not pinned.

use std::fmt::{Debug, Display};
use std::io::{self, BufReader, Cursor};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use treesolve::{
    Answer, Application, Cancel, Diagnostic, DiagnosticKind, Error, Format, Formula, Limit,
    Options, Script, SmtCommand, SmtReader, SmtReply, SmtSolver, SolvedForm, Solver, Stats, Step,
    Term, TermRef, Variable, solve,
};

type Checked = Result<(), Error>;

const GAME: &str = "
    def move(x, y) := x = s(y) | x = s(s(y)) | x = y & x != 0 & x != s(_);
    def win[0](x) := false;
    def win[k](x) := exists y. move(x, y) & forall z. move(y, z) -> win[k-1](z);";

#[test]
fn a_program_written_for_the_first_release_still_works() -> Checked {
    traits();
    terms_and_formulas()?;
    sorts()?;
    reused_definitions()?;
    scripts()?;
    walking_answers()?;
    formats()?;
    diagnostics();
    options_trace_and_stats()?;
    limits()?;
    threads()?;
    smt()
}

fn traits() {
    fn shared<T: Send + Sync + Debug + 'static>() {}
    fn sent<T: Send + Debug + 'static>() {}
    fn cloned<T: Clone>() {}
    fn copied<T: Copy + Send + Sync>() {}
    fn compared<T: Copy + Eq + Debug>() {}
    fn shown<T: Display + Debug>() {}
    fn defaulted<T: Default>() {}
    fn error<T: std::error::Error + Clone + Send + Sync + 'static>() {}
    macro_rules! each {
        ($check:ident: $($type:ty),*) => { $($check::<$type>();)* };
    }
    each!(shared: Answer, Cancel, Formula, Options, Script, SmtCommand, SmtReply, Solver, Stats, Step, Term);
    each!(sent: SmtSolver, SmtReader<Cursor<String>>);
    each!(cloned: Answer, Cancel, Formula, Options, Script, SmtReply, Stats, Step, Term);
    each!(copied: Application, SolvedForm, TermRef, Variable);
    each!(compared: DiagnosticKind, Format, Limit);
    each!(shown: Answer, Application, Formula, SolvedForm, Stats, Step, Term, TermRef, Variable);
    each!(defaulted: Answer, Cancel, Format, Options, SmtSolver, Solver);
    each!(error: Diagnostic, Error, Limit);
}

fn terms_and_formulas() -> Checked {
    let (x, y) = (|| Term::var("x"), || Term::var("y"));
    let (a, b) = (|| Term::constant("a"), || Term::constant("b"));
    let is = |term| x().equals(term);
    let mut solver = Solver::new();
    for (built, text) in [
        (is(Term::app("f", [a(), Term::any()])), "x = f(a, _)"),
        (is(Term::quoted("a")), "x = \"a\""),
        (is(Term::list([a(), b()])), "x = [a, b]"),
        (is(Term::list([])), "x = []"),
        (is(Term::cons(a(), y())), "x = [a | y]"),
        (x().finite(), "finite(x)"),
        (!is(a()), "x != a"),
        (is(a()) & y().finite(), "x = a & finite(y)"),
        (is(a()) | is(b()), "x = a | x = b"),
        (Formula::all([is(a()), is(y())]), "x = a & y = a"),
        (Formula::any([is(a()), is(y())]), "x = a | x = y"),
        (Formula::all([]), "true"),
        (Formula::any([]), "false"),
        (Formula::from(true), "true"),
        (is(a()).implies(y().finite()), "x = a -> finite(y)"),
        (is(a()).iff(y().finite()), "x = a <-> finite(y)"),
        (Formula::exists(["y"], is(Term::app("f", [y()]))), "x = f(_)"),
        (Formula::forall([String::from("y")], !is(Term::app("f", [y()]))), "x != f(_)"),
    ] {
        assert!(solver.equivalent(&built, &text.parse()?)?, "{built} is not {text}");
        assert!(solver.equivalent(&built, &built.to_string().parse()?)?, "{built:?}");
    }
    assert_eq!(Term::app("f", [x(), a()]).to_string(), "f(x, a)");
    assert!(solver.implies(&is(a()), &x().finite())?);
    assert!(!solver.implies(&x().finite(), &is(a()))?);
    assert!(!solver.is_satisfiable(&a().equals(Term::quoted("a")))?);
    assert_eq!(
        solver.witness(&"x = f(y) & ~finite(y)".parse()?)?.to_string(),
        "x = f(y) & y = c1(y)"
    );
    Ok(())
}

fn sorts() -> Checked {
    let mut solver = Solver::default();
    // Sorts can only be declared as text.
    solver.define("data nat = zero | succ(nat); codata stream = cons(head: nat, tail: stream);")?;
    solver.check_declarations()?;
    let n = || Term::var("n").of_sort("nat");
    let cases = n().equals(Term::constant("zero")) | n().equals(Term::app("succ", [Term::any()]));
    assert!(solver.solve(&Formula::forall(["n"], cases))?.is_true());
    assert!(solver.solve(&n().equals(Term::app("succ", [n()])))?.is_false());
    let answer = solver.solve(&Term::var("s").equals(Term::app("cons", [n(), Term::var("s")])))?;
    let sorts: Vec<_> = answer.free_variables().map(|v| (v.name(), v.sort())).collect();
    assert_eq!(sorts, [("s", "stream"), ("n", "nat")]);
    Ok(())
}

fn number(n: usize) -> Term {
    (0..n).fold(Term::constant("0"), |term, _| Term::app("s", [term]))
}

fn reused_definitions() -> Checked {
    let mut solver = Solver::new();
    solver.define(GAME)?;
    for heap in 0..30 {
        let wins = solver.is_satisfiable(&Formula::call("win", Some(12), [number(heap)]))?;
        assert_eq!(wins, heap % 3 != 0, "{heap}");
    }
    assert!(solver.solve(&Formula::call("move", None, [number(2), number(0)]))?.is_true());
    assert!(solver.solve(&"n = s(m)".parse()?)?.is_false());
    assert_eq!(solver.take_hints().len(), 1);
    assert!(solver.take_hints().is_empty());
    Ok(())
}

fn scripts() -> Checked {
    const { assert!(Script::MAX_BYTES >= 256 << 20) };
    let mut solver = Solver::new();
    let mut script = Script::new("one", "def p(x) := x = a; p(y); ~p(y)");
    let mut answers = Vec::new();
    while let Some(query) = solver.read(&mut script)? {
        answers.push(solver.solve(&query)?.to_string());
    }
    assert_eq!(answers, ["y = a", "y != a"]);
    assert!(solver.define("def p(x) := x = b;").is_err());
    let text = "\u{feff}def p(x) := x = b; p(y)";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let query = solver.read(&mut Script::from_bytes("two", &utf16).redefining())?.unwrap();
    assert_eq!(solver.solve(&query)?.to_string(), "y = b");
    assert!(Script::new("", "x = f(").is_unfinished());
    assert!(!Script::new("", "x = a").is_unfinished());
    Ok(())
}

fn lisp(term: TermRef) -> String {
    match term {
        TermRef::Variable(variable) => variable.to_string(),
        TermRef::Any => "_".into(),
        TermRef::Application(app) => {
            let arguments: String = app.arguments().map(|arg| format!(" {}", lisp(arg))).collect();
            format!("({}{arguments})", app.symbol())
        }
        _ => panic!("a new kind of term"),
    }
}

fn walking_answers() -> Checked {
    let answer: Answer = solve("exists y. x = f(y, _, \"t\") & finite(y) & y != a")?;
    assert!(!answer.is_true() && !answer.is_false());
    assert_eq!((answer.free_variables().len(), answer.disjuncts().len()), (1, 1));
    let form: SolvedForm = answer.disjuncts().next().unwrap();
    assert_eq!((form.bound_variables().len(), form.equations().len()), (1, 1));
    let bound: Variable = form.bound_variables().next().unwrap();
    let (x, value) = form.equations().next().unwrap();
    assert!(x.is_free() && !bound.is_free());
    assert_eq!((x.name(), x.sort()), ("x", "tree"));
    assert_eq!(lisp(value), "(f v1 _ (t))");
    let TermRef::Application(f) = value else { panic!() };
    let f: Application = f;
    assert_eq!((f.is_quoted(), f.arguments().len()), (false, 3));
    assert!(matches!(f.arguments().next_back(), Some(TermRef::Application(t)) if t.is_quoted()));
    assert_eq!(form.finite_variables().len(), 1);
    assert_eq!(form.finite_variables().next().unwrap().name(), bound.name());
    assert_eq!(form.negations().len(), 1);
    assert_eq!(form.negations().next().unwrap().to_string(), "v1 = a");
    assert_eq!(form.to_string(), answer.to_string());
    assert_eq!(
        (value.to_string(), f.to_string()),
        ("f(v1, _, \"t\")".into(), "f(v1, _, \"t\")".into())
    );
    assert!(Answer::default().is_false());
    Ok(())
}

fn formats() -> Checked {
    let answer = solve("x = f(a)")?;
    assert_eq!(Format::default(), Format::Text);
    assert_eq!(answer.format(Format::Text).to_string(), "x = f(a)");
    assert!(answer.format(Format::Json).to_string().starts_with(r#"{"version":1,"#));
    assert_eq!(answer.format(Format::Smt2).to_string(), "(= x (f a))");
    assert!(answer.format(Format::Dot).to_string().contains("digraph"));
    assert!(answer.format(Format::Svg).to_string().ends_with("</svg>"));
    Ok(())
}

fn mistake(text: &str) -> Diagnostic {
    let (mut solver, mut script) = (Solver::new(), Script::new("input", text));
    match solver.read(&mut script).and_then(|query| solver.solve(&query.unwrap_or(true.into()))) {
        Err(Error::Input(mistake)) => mistake,
        other => panic!("{text}: {other:?}"),
    }
}

fn diagnostics() {
    for (text, kind) in [
        ("x = ", DiagnosticKind::Syntax),
        ("unknown(x)", DiagnosticKind::Name),
        ("def p(x) := x = y;", DiagnosticKind::Definition),
        ("data a = one; data b = two; one = two", DiagnosticKind::Sort),
        ("def p[k](x) := true; p[99999999](x)", DiagnosticKind::TooLarge),
    ] {
        assert_eq!(mistake(text).kind(), kind, "{text}");
    }
    let comma = mistake("x = a, y = b");
    assert_eq!((comma.input_name(), comma.position()), (Some("input"), Some((1, 6))));
    assert!(comma.help().is_some());
    assert!(comma.to_string().contains(comma.message()));
    assert!(comma.to_colored_string().contains('\x1b') && !comma.to_string().contains('\x1b'));
    assert!(matches!(Error::from(comma), Error::Input(_)));
    assert!(matches!(Error::from(Limit::Time), Error::Limit(Limit::Time)));
}

fn options_trace_and_stats() -> Checked {
    let cycle: Formula = "x = f(x)".parse()?;
    assert!(Solver::with_options(Options::default()).is_satisfiable(&cycle)?);
    assert!(!Solver::with_options(Options::new().finite(true)).is_satisfiable(&cycle)?);
    assert!(Solver::new().stats().is_none());

    let steps: Arc<Mutex<Vec<Step>>> = Arc::default();
    let sink = steps.clone();
    let options =
        Options::new().stats(true).trace(move |step| sink.lock().unwrap().push(step.clone()));
    let mut solver = Solver::with_options(options);
    solver.solve(&"f(x) = g(y)".parse()?)?;
    let steps = steps.lock().unwrap();
    assert_eq!(steps.iter().filter_map(Step::rule).collect::<Vec<u8>>(), [4]);
    assert!(steps.iter().all(|step| step.depth() == 0 && !step.to_string().is_empty()));
    let stats: &Stats = solver.stats().unwrap();
    assert_eq!((stats.rule_count(4), stats.rule_count(0), stats.rule_count(17)), (1, 0, 0));
    assert!(stats.time() > Duration::ZERO && stats.memory() > 0u64);
    assert!(!stats.to_string().is_empty());
    Ok(())
}

/// An answer with 2^40 disjuncts.
fn endless() -> Formula {
    let is = |i: usize, name| Term::var(&format!("x{i}")).equals(Term::constant(name));
    Formula::all((0..40).map(|i| is(i, "a") | is(i, "b")))
}

fn limit_of(options: Options) -> Limit {
    match Solver::with_options(options).solve(&endless()) {
        Err(Error::Limit(limit)) => limit,
        other => panic!("{:?}", other.map(|_| ())),
    }
}

fn limits() -> Checked {
    assert_eq!(limit_of(Options::new().timeout(Duration::from_millis(50))), Limit::Time);
    assert_eq!(limit_of(Options::new().memory(1 << 20)), Limit::Memory);
    let cancel = Cancel::new();
    let mut solver = Solver::with_options(Options::new().cancel(cancel.clone()));
    let start = Instant::now();
    thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(Duration::from_millis(100));
            cancel.cancel();
        });
        assert!(matches!(solver.solve(&endless()), Err(Error::Limit(Limit::Cancelled))));
    });
    assert!(start.elapsed() < Duration::from_secs(20) && cancel.is_cancelled());
    cancel.reset();
    assert!(!cancel.is_cancelled());
    assert!(solver.is_satisfiable(&endless())?);
    Ok(())
}

fn threads() -> Checked {
    // A solver is not `Clone` and solves through `&mut`, so each thread reads the definitions again.
    let query = Formula::call("win", Some(6), [Term::var("x")]);
    let answer_with = |jobs| {
        let mut solver = Solver::with_options(Options::new().jobs(jobs));
        solver.define(GAME)?;
        solver.solve(&query)
    };
    let answers = thread::scope(|scope| {
        let handles = [0, 1, 2, 4].map(|jobs| scope.spawn(move || answer_with(jobs)));
        handles.into_iter().map(|handle| handle.join().unwrap()).collect::<Result<Vec<_>, _>>()
    })?;
    assert_eq!(answers[0].disjuncts().len(), 12);
    assert!(answers.iter().all(|answer| answer.to_string() == answers[0].to_string()));
    Ok(())
}

fn smt() -> Checked {
    const NAT: &str = "(declare-datatype Nat ((zero) (succ (pred Nat)))) (declare-const n Nat)";
    let script = format!("{NAT} (assert (= n (succ zero))) (check-sat) (get-value (n))");
    assert_eq!(SmtSolver::new().run(&script)?, "sat\n((n (succ zero)))\n");
    assert_eq!(
        SmtSolver::default().run(&format!("{NAT} (assert (= n (succ n))) (check-sat)"))?,
        "unsat\n"
    );

    let script = format!(
        "{NAT} (assert (forall ((m Nat)) (distinct n (succ m)))) (check-sat) (wrong) (exit)"
    );
    let streamed: io::Result<Vec<SmtCommand>> =
        SmtReader::new(BufReader::new(script.as_bytes())).collect();
    let commands = streamed.unwrap();
    assert_eq!(SmtReader::from_bytes(script.as_bytes()).count(), commands.len());
    let mut solver = SmtSolver::with_options(Options::new().explain(true).stats(true));
    let mut replies: Vec<SmtReply> = Vec::new();
    for command in &commands {
        replies.push(solver.execute(command)?);
        assert_eq!(solver.stats().is_some(), replies.len() == 4);
    }
    assert_eq!((replies[0].text(), replies[3].text()), (None, Some("sat")));
    assert!(
        !replies[3].explanation().is_empty() && !replies[3].is_error() && !replies[3].is_exit()
    );
    assert!(replies[4].is_error() && replies[5].is_exit());

    let mut solver = SmtSolver::with_options(Options::new().base_solver("./no-such-base-solver"));
    let output = solver.run("(declare-const i Int) (assert (> (* i i) 3)) (check-sat)")?;
    assert!(output.starts_with("unknown") || output.starts_with("(error"), "{output}");
    Ok(())
}
