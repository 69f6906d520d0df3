//! Runs commands against the stack of assertions.

use super::names::Meaning;
use super::report::comment;
use super::sorts::Vocabulary;
use super::terms::{Terms, Wanted, labels};
use super::{Fault, Read, expect_count, expect_list, expect_symbol, fault};
use crate::expr::context::{Definition, Expr, FunctionId, Has};
use crate::expr::evaluate::Evaluator;
use crate::expr::sexp::{Kind, Position, Sexp};
use crate::extension::{Base, Decision, External, Solution, decide};
use crate::limits::Limit;
use crate::logic::name::Name;
use crate::logic::signature::{SortId, SortKind};
use crate::print::smt2::string;
use crate::solver::Resources;
use crate::syntax::diagnostic::quote;

/// The most checks that are spent on making a core small.
const CORE_CHECKS: usize = 256;

/// Options that are accepted, and change nothing: all that they ask for is always available.
const ALWAYS_ON: [&str; 9] = [
    ":produce-models",
    ":produce-unsat-cores",
    ":produce-unsat-assumptions",
    ":produce-assertions",
    ":incremental",
    ":interactive-mode",
    ":random-seed",
    ":verbosity",
    ":diagnostic-output-channel",
];

pub(crate) enum Response {
    Success,
    Text(String),
    Error(String),
    Exit,
}

/// A formula, and what a core calls it.
#[derive(Clone)]
struct Claim {
    formula: Expr,
    name: Option<String>,
}

/// What `pop` goes back to, and how many levels were pushed there.
struct Level {
    count: usize,
    names: usize,
    assertions: usize,
    unread: Option<Position>,
}

#[derive(Default)]
enum Status {
    #[default]
    Open,
    Sat(Box<Solution>),
    /// With the assumptions.
    Unsat(Vec<Claim>),
    Unknown(String),
}

pub(crate) struct Session {
    vocabulary: Vocabulary,
    assertions: Vec<Claim>,
    levels: Vec<Level>,
    /// The first assertion in force that could not be read, and the first such global definition.
    unread: Option<Position>,
    unread_for_good: Option<Position>,
    status: Status,
    external: External,
    finite_only: bool,
    global_declarations: bool,
    pub print_success: bool,
    /// How the last check came out, if that is wanted.
    pub notes: Option<Vec<String>>,
}

impl Session {
    pub fn new(finite_only: bool, external: External, explain: bool) -> Self {
        Session {
            vocabulary: Vocabulary::new(finite_only),
            assertions: Vec::new(),
            levels: Vec::new(),
            unread: None,
            unread_for_good: None,
            status: Status::Open,
            external,
            finite_only,
            global_declarations: false,
            print_success: false,
            notes: explain.then(Vec::new),
        }
    }

    /// The response to text that is no command. It may have been meant as an assertion.
    pub fn malformed(&mut self, position: Position, message: &str) -> Response {
        self.unread.get_or_insert(position);
        self.status = Status::Open;
        error(position, message)
    }

    /// After an error or a limit, the command has declared nothing.
    pub fn execute(&mut self, command: &Sexp, resources: Resources) -> Result<Response, Limit> {
        let (names, word) = (self.vocabulary.names.count(), command.form().0);
        let fault = match self.run(command, resources) {
            Ok(response) => return Ok(response),
            Err(fault) => fault,
        };
        self.vocabulary.names.truncate(names);
        let only_declares = word.starts_with("declare-")
            || matches!(word, "define-fun" | "define-const" | "define-sort");
        if !only_declares && !is_query(word) && !matches!(word, "pop" | "echo") {
            self.unread.get_or_insert(command.position);
            self.status = Status::Open;
            self.unread_for_good =
                self.unread_for_good.or((self.global_declarations && word.starts_with("define-"))
                    .then_some(command.position));
        }
        match fault {
            Fault::Limit(limit) => Err(limit),
            Fault::Input(position, message) => Ok(error(position, &message)),
        }
    }

    fn run(&mut self, command: &Sexp, resources: Resources) -> Read<Response> {
        let ((word, args), vocabulary) = (command.form(), &mut self.vocabulary);
        let kind = if word.starts_with("declare-co") { SortKind::Codata } else { SortKind::Data };
        match (word, args) {
            ("set-logic", [_]) | ("set-info", [_, ..]) => {}
            ("set-option", [key, value @ ..]) => return self.set_option(key, value.first()),
            ("declare-sort", [name, arity @ ..]) if arity.len() <= 1 => {
                vocabulary.declare_sort(name, arity.first())?
            }
            ("define-sort", [name, parameters, body]) => {
                vocabulary.define_sort(name, parameters, body)?
            }
            ("declare-datatype" | "declare-codatatype", [name, body]) => {
                vocabulary.declare_datatype(kind, name, body)?
            }
            ("declare-datatypes" | "declare-codatatypes", [heads, bodies]) => {
                vocabulary.declare_datatypes(kind, heads, bodies)?
            }
            ("declare-const", [name, sort]) => _ = self.declare(name, Vec::new(), sort)?,
            ("declare-fun", [name, parameters, sort]) => {
                let parameters = expect_list(parameters)?
                    .iter()
                    .map(|sort| vocabulary.sort(sort))
                    .collect::<Read<_>>()?;
                self.declare(name, parameters, sort)?;
            }
            ("define-const", [name, sort, body]) => {
                self.define(name, None, sort, body, resources)?
            }
            ("define-fun", [name, parameters, sort, body]) => {
                self.define(name, Some(parameters), sort, body, resources)?
            }
            ("define-fun-rec", [head @ .., body]) => {
                self.define_recursive(command, &[head], std::slice::from_ref(body), resources)?
            }
            ("define-funs-rec", [heads, bodies]) => {
                let heads =
                    expect_list(heads)?.iter().map(expect_list).collect::<Read<Vec<_>>>()?;
                self.define_recursive(command, &heads, expect_list(bodies)?, resources)?;
            }
            ("assert", [text]) => {
                let formula = Terms::new(vocabulary, resources.budget).formula(text)?;
                let name = if let ("!", [_, attributes @ ..]) = text.form() {
                    labels(attributes).next().map(Sexp::to_string)
                } else {
                    None
                };
                self.assertions.push(Claim { formula, name });
                self.status = Status::Open;
            }
            ("push", [] | [_]) => {
                let (count, names) =
                    (args.first().map_or(Ok(1), expect_count)?, vocabulary.names.count());
                self.levels.extend((count > 0).then_some(Level {
                    count,
                    names,
                    assertions: self.assertions.len(),
                    unread: self.unread,
                }));
            }
            ("pop", [] | [_]) => self.pop(args.first().map_or(Ok(1), expect_count)?, command)?,
            ("reset-assertions", []) => {
                self.levels = vec![Level { count: 1, names: 0, assertions: 0, unread: None }];
                self.pop(1, command)?;
            }
            ("reset", []) => {
                // The reply follows the setting that the client sent the command under.
                let reply = if self.print_success {
                    Response::Text("success".into())
                } else {
                    Response::Success
                };
                *self = Session::new(
                    self.finite_only,
                    std::mem::take(&mut self.external),
                    self.notes.is_some(),
                );
                return Ok(reply);
            }
            ("exit", []) => return Ok(Response::Exit),
            _ => return self.query(command, resources).map(Response::Text),
        }
        Ok(Response::Success)
    }

    fn query(&mut self, command: &Sexp, resources: Resources) -> Read<String> {
        match command.form() {
            ("check-sat", assumptions) => self.check(assumptions, resources),
            ("check-sat-assuming", [assumptions]) => {
                self.check(expect_list(assumptions)?, resources)
            }
            ("get-model", []) => self.with_model(command, resources, |vocabulary, solution, _| {
                Ok(vocabulary.model_text(&solution.model))
            }),
            ("get-value", [terms]) => self.values(command, expect_list(terms)?, resources),
            ("get-unsat-core", []) => self.core(command, false, resources),
            ("get-unsat-assumptions", []) => self.core(command, true, resources),
            ("get-qe", [text]) => self.solved_form(text, resources),
            ("get-assertions", []) => Ok(format!(
                "({})",
                self.assertions
                    .iter()
                    .map(|claim| self.vocabulary.cx.show(claim.formula))
                    .collect::<Vec<_>>()
                    .join("\n ")
            )),
            ("get-info", [key]) => self.info(key),
            ("get-option", [key]) => Ok(match key.to_string().as_str() {
                ":print-success" => self.print_success.to_string(),
                ":global-declarations" => self.global_declarations.to_string(),
                key if ALWAYS_ON[..5].contains(&key) => "true".into(),
                _ => "unsupported".into(),
            }),
            ("echo", [text @ Sexp { kind: Kind::Text(_), .. }]) => Ok(text.to_string()),
            ("get-proof" | "get-assignment" | "simplify" | "eval", _) => Ok("unsupported".into()),
            ("", _) => fault(command, "expected a command"),
            (word, _) => fault(
                command,
                format!(
                    "{} is no command that is supported, or its arguments are wrong",
                    quote(word)
                ),
            ),
        }
    }

    fn set_option(&mut self, key: &Sexp, value: Option<&Sexp>) -> Read<Response> {
        let flag = || match value.map(Sexp::word) {
            Some(word @ ("true" | "false")) => Ok(word == "true"),
            _ => fault(key, "this option is `true` or `false`"),
        };
        match key.to_string().as_str() {
            ":print-success" => self.print_success = flag()?,
            ":global-declarations" | ":global-decls" => self.global_declarations = flag()?,
            key if ALWAYS_ON.contains(&key) => {}
            _ => return Ok(Response::Text("unsupported".into())),
        }
        Ok(Response::Success)
    }

    fn info(&self, key: &Sexp) -> Read<String> {
        let value = match (key.to_string().as_str(), &self.status) {
            (":name", _) => string("treesolve"),
            (":version", _) => string(env!("CARGO_PKG_VERSION")),
            (":authors", _) => string("The treesolve authors"),
            (":error-behavior", _) => "continued-execution".into(),
            (":assertion-stack-levels", _) => self.depth().to_string(),
            (":reason-unknown", Status::Unknown(reason)) => string(reason),
            (":reason-unknown", _) => return fault(key, "the last check did not answer `unknown`"),
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("({key} {value})"))
    }

    fn depth(&self) -> usize {
        self.levels.iter().map(|level| level.count).sum()
    }

    fn pop(&mut self, mut count: usize, command: &Sexp) -> Read<()> {
        if self
            .levels
            .iter()
            .rev()
            .scan(0, |sum, level| Some(*sum + level.count).inspect(|&total| *sum = total))
            .all(|total| total < count)
            && count > 0
        {
            return fault(command, format!("there are only {} levels to pop", self.depth()));
        }
        while let Some(level) = self.levels.last_mut().filter(|_| count > 0) {
            let taken = count.min(level.count);
            (count, level.count, self.unread) = (count - taken, level.count - taken, level.unread);
            self.assertions.truncate(level.assertions);
            if !self.global_declarations {
                self.vocabulary.names.truncate(level.names);
            }
            self.levels.pop_if(|level| level.count == 0);
            self.status = Status::Open;
        }
        Ok(())
    }

    /// A name may be used again only with other sorts.
    fn check_new<'s>(
        &self,
        name: &'s Sexp,
        parameters: &[SortId],
        result: SortId,
    ) -> Read<&'s Name> {
        let (symbol, cx) = (expect_symbol(name)?, &self.vocabulary.cx);
        let is_same = |meaning: &Meaning| match *meaning {
            Meaning::Function(other) => {
                cx.functions[other].parameters == parameters && cx.functions[other].result == result
            }
            Meaning::Term(term) => parameters.is_empty() && cx.sort(term) == result,
            Meaning::Constructor(..) | Meaning::Selector(..) => false,
        };
        let is_core = matches!(
            symbol.as_str(),
            "true" | "false" | "not" | "and" | "or" | "=>" | "xor" | "=" | "distinct" | "ite"
        ) && result == cx.builtin.boolean;
        match is_core || self.vocabulary.names.meanings(symbol).iter().any(is_same) {
            true => fault(name, format!("{} is already declared", quote(symbol))),
            false => Ok(symbol),
        }
    }

    fn declare(&mut self, name: &Sexp, parameters: Vec<SortId>, result: &Sexp) -> Read<FunctionId> {
        let result = self.vocabulary.sort(result)?;
        let name = self.check_new(name, &parameters, result)?;
        let function = self.vocabulary.cx.declare(name.clone(), parameters, result);
        self.vocabulary.names.add(name, Meaning::Function(function));
        Ok(function)
    }

    fn define(
        &mut self,
        name: &Sexp,
        parameters: Option<&Sexp>,
        result: &Sexp,
        body: &Sexp,
        resources: Resources,
    ) -> Read<()> {
        let mut terms = Terms::new(&mut self.vocabulary, resources.budget);
        let (bindings, sort) = (
            parameters.map_or(Ok(Vec::new()), |list| terms.variables(list))?,
            terms.vocabulary.sort(result)?,
        );
        let body = terms.with(&bindings, |terms| terms.term_of(body, sort))?;
        let (parameters, sorts): (Vec<Expr>, Vec<SortId>) =
            bindings.iter().map(|binding| (binding.1, terms.sort_of(binding.1))).unzip();
        if parameters.is_empty() {
            let name = self.check_new(name, &[], sort)?;
            self.vocabulary.names.add(name, Meaning::Term(body));
        } else {
            let function = self.declare(name, sorts, result)?;
            self.vocabulary.cx.functions[function].definition =
                Some(Definition { parameters, body });
        }
        Ok(())
    }

    fn define_recursive(
        &mut self,
        command: &Sexp,
        heads: &[&[Sexp]],
        bodies: &[Sexp],
        resources: Resources,
    ) -> Read<()> {
        let mut functions = Vec::new();
        for head in heads {
            let ([name, parameters, result], true) = (head, heads.len() == bodies.len()) else {
                return fault(
                    command,
                    "expected a name, parameters, a sort and a body for each function",
                );
            };
            let bindings =
                Terms::new(&mut self.vocabulary, resources.budget).variables(parameters)?;
            let function = self.declare(
                name,
                bindings.iter().map(|binding| self.vocabulary.cx.sort(binding.1)).collect(),
                result,
            )?;
            self.vocabulary.cx.functions[function].recursive = true;
            functions.push((function, bindings));
        }
        for ((function, bindings), body) in functions.into_iter().zip(bodies) {
            let sort = self.vocabulary.cx.functions[function].result;
            let body = Terms::new(&mut self.vocabulary, resources.budget)
                .with(&bindings, |terms| terms.term_of(body, sort))?;
            let parameters = bindings.into_iter().map(|binding| binding.1).collect();
            self.vocabulary.cx.functions[function].definition =
                Some(Definition { parameters, body });
        }
        self.status = Status::Open;
        Ok(())
    }

    fn decide(
        &mut self,
        claims: &[&Claim],
        resources: Resources,
        explain: bool,
    ) -> Result<(Decision, Vec<String>), Limit> {
        let Vocabulary { cx, names, .. } = &mut self.vocabulary;
        let recursive: Vec<FunctionId> =
            names.functions().filter(|&function| cx.functions[function].recursive).collect();
        let mut base = Base::new(cx, &mut self.external, resources, explain);
        let decision = decide(
            &mut base,
            &claims.iter().map(|claim| claim.formula).collect::<Vec<_>>(),
            &recursive,
        )?;
        Ok((decision, base.notes.unwrap_or_default()))
    }

    fn check(&mut self, assumptions: &[Sexp], resources: Resources) -> Read<String> {
        self.status = Status::Open;
        let mut terms = Terms::new(&mut self.vocabulary, resources.budget);
        let assumptions = assumptions
            .iter()
            .map(|text| Ok(Claim { formula: terms.formula(text)?, name: Some(text.to_string()) }));
        let assumptions = assumptions.collect::<Read<Vec<Claim>>>()?;
        let (decision, mut notes) = match self.unread.or(self.unread_for_good) {
            Some(Position(line, column)) => (
                Decision::Unknown(format!("the command at {line}:{column} could not be read")),
                Vec::new(),
            ),
            None => self.decide(
                &self.assertions.clone().iter().chain(&assumptions).collect::<Vec<_>>(),
                resources,
                self.notes.is_some(),
            )?,
        };
        let (answer, status) = match decision {
            Decision::Sat(solution) => ("sat", Status::Sat(solution)),
            Decision::Unsat => ("unsat", Status::Unsat(assumptions)),
            Decision::Unknown(reason) => ("unknown", Status::Unknown(comment(&reason))),
        };
        notes.push(if let Status::Unknown(reason) = &status {
            format!("unknown: {reason}")
        } else {
            format!("answer: {answer}")
        });
        self.notes.iter_mut().for_each(|all| all.append(&mut notes));
        self.status = status;
        Ok(answer.into())
    }

    fn with_model(
        &mut self,
        command: &Sexp,
        resources: Resources,
        report: impl FnOnce(&mut Vocabulary, &Solution, &mut External) -> Read<String>,
    ) -> Read<String> {
        let Status::Sat(solution) = &mut self.status else {
            return fault(command, "there is no model: the last check did not answer `sat`");
        };
        solution.complete(&mut Base::new(
            &mut self.vocabulary.cx,
            &mut self.external,
            resources,
            false,
        ))?;
        self.vocabulary.mark_ambiguous_constructors();
        report(&mut self.vocabulary, solution, &mut self.external)
    }

    fn values(&mut self, command: &Sexp, texts: &[Sexp], resources: Resources) -> Read<String> {
        let terms = texts
            .iter()
            .map(|text| {
                Terms::new(&mut self.vocabulary, resources.budget).term(text, Wanted::Anything)
            })
            .collect::<Read<Vec<_>>>()?;
        self.with_model(command, resources, |Vocabulary { cx, .. }, solution, external| {
            let mut pairs = Vec::new();
            for (text, term) in texts.iter().zip(terms) {
                let value =
                    match Evaluator::new(cx, &solution.model, resources.budget).value(term)? {
                        Some(value) => Some(cx.quote(value, cx.sort(term))),
                        None if cx.is_formula(term) => Base::new(cx, external, resources, false)
                            .truth(&solution.model, term)?
                            .map(Expr::truth),
                        None => None,
                    };
                let Some(value) = value else {
                    return fault(text, "the value of this term in the model cannot be worked out");
                };
                pairs.push(format!("({text} {})", cx.show(value)));
            }
            Ok(format!("({})", pairs.join(" ")))
        })
    }

    /// Drops named assertions, or assumptions, in ever smaller runs while the rest stay `unsat`.
    fn core(&mut self, command: &Sexp, of_assumptions: bool, resources: Resources) -> Read<String> {
        let Status::Unsat(assumptions) = &self.status else {
            return fault(command, "there is no core: the last check did not answer `unsat`");
        };
        let all = self
            .assertions
            .iter()
            .map(|claim| (claim, !of_assumptions && claim.name.is_some()))
            .chain(assumptions.iter().map(|claim| (claim, of_assumptions)));
        let (core, fixed): (Vec<_>, Vec<_>) =
            all.map(|(claim, is_candidate)| (claim.clone(), is_candidate)).partition(|pair| pair.1);
        let (mut core, mut checks): (Vec<Claim>, _) =
            (core.into_iter().map(|pair| pair.0).collect(), 0);
        let mut run = core.len().next_power_of_two();
        while run > 0 {
            let mut start = 0;
            while start < core.len() && checks < CORE_CHECKS {
                let end = core.len().min(start + run);
                let rest: Vec<&Claim> = fixed
                    .iter()
                    .map(|pair| &pair.0)
                    .chain(&core[..start])
                    .chain(&core[end..])
                    .collect();
                match self.decide(&rest, resources, false)?.0 {
                    Decision::Unsat => _ = core.drain(start..end),
                    Decision::Sat(_) => start = end,
                    Decision::Unknown(_) => (start, checks) = (end, checks + CORE_CHECKS / 8),
                }
                checks += 1;
            }
            run /= 2;
        }
        Ok(format!(
            "({})",
            core.into_iter().filter_map(|claim| claim.name).collect::<Vec<_>>().join(" ")
        ))
    }

    fn solved_form(&mut self, text: &Sexp, resources: Resources) -> Read<String> {
        let formula = Terms::new(&mut self.vocabulary, resources.budget).formula(text)?;
        self.vocabulary.mark_ambiguous_constructors();
        let cx = &mut self.vocabulary.cx;
        if cx.has(formula, Has::UNSIZED) {
            return fault(text, "the answer could depend on the size of an uninterpreted sort");
        }
        match cx.eliminate_quantifiers(formula, resources)? {
            Some(bounds) if bounds.lower == bounds.upper => Ok(cx.show(bounds.upper)),
            Some(_) => {
                fault(text, "the answer depends on a selector applied to the wrong constructor")
            }
            None => fault(
                text,
                "a quantified variable is under arithmetic or a function, so this is not about trees alone",
            ),
        }
    }
}

fn is_query(word: &str) -> bool {
    ["get-", "set-", "check-"].iter().any(|prefix| word.starts_with(prefix))
}

fn error(Position(line, column): Position, message: &str) -> Response {
    Response::Error(format!("(error {})", string(&format!("{line}:{column}: {message}"))))
}
