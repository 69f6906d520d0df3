//! Wide sentences: many variables under a few quantifiers, and many clauses. They only compare
//! variables with each other and with constants, so trying all values decides them.

/// Declarations, a sort, some of its values, and whether it has infinitely many more.
const SORTS: [(&str, &str, &[&str], bool); 6] = [
    ("data s = on | off;", "s", &["on", "off"], false),
    ("data s = r | g | b;", "s", &["r", "g", "b"], false),
    ("data t = lo | hi; data s = none | some(t);", "s", &["none", "some(lo)", "some(hi)"], false),
    ("", "tree", &["a", "f(a)"], true),
    ("data s = zero | succ(s);", "s", &["zero", "succ(zero)"], true),
    ("codata s = end | more(s, s);", "s", &["end", "more(end, end)"], true),
];

#[derive(Clone, Copy)]
enum Side {
    Variable(usize),
    Constant(usize),
}

/// Whether it says that the two are equal, a variable, and the other side.
type Literal = (bool, usize, Side);

pub struct Wide {
    sort: usize,
    /// For each variable, whether it is universal.
    prefix: Vec<bool>,
    clauses: Vec<Vec<Literal>>,
    /// Whether the clauses are one definition.
    is_defined: bool,
}

impl Wide {
    /// `choose(n)` gives a number below `n`.
    pub fn random(choose: &mut dyn FnMut(usize) -> usize) -> Wide {
        let sort = choose(SORTS.len());
        let (_, _, constants, is_infinite) = SORTS[sort];
        let count = 4 + choose(if is_infinite { 5 } else { 26 / constants.len() });
        let (mut universal, mut prefix) = (choose(2) == 0, Vec::new());
        for position in 0..count {
            universal = (universal ^ (choose(3) == 0)) && position + 2 < count;
            prefix.push(universal);
        }
        let chosen: Vec<usize> = (0..count).filter(|&own| !prefix[own]).collect();
        let (mut clauses, length) = (Vec::new(), 3 + choose(2));
        for _ in 0..count + choose(3 * count) {
            let literal = |position| {
                let own = if position < 2 { chosen[choose(chosen.len())] } else { choose(count) };
                let other = match choose(if is_infinite { 2 } else { 3 }) {
                    0 => Side::Variable(choose(count)),
                    _ => Side::Constant(choose(constants.len())),
                };
                (choose(3) > 0, own, other)
            };
            clauses.push((0..length).map(literal).collect());
        }
        Wide { sort, prefix, clauses, is_defined: choose(2) == 0 }
    }

    pub fn program(&self) -> String {
        let (declarations, sort, constants, _) = SORTS[self.sort];
        let literal = |&(equal, own, other): &Literal| {
            let sign = if equal { "=" } else { "!=" };
            match other {
                Side::Variable(other) => format!("X{own} {sign} X{other}"),
                Side::Constant(other) => format!("X{own} {sign} {}", constants[other]),
            }
        };
        let clause = |own: &Vec<Literal>| own.iter().map(literal).collect::<Vec<_>>().join(" | ");
        let matrix =
            format!("({})", self.clauses.iter().map(clause).collect::<Vec<_>>().join(") & ("));
        let quantifier = |(own, &universal)| {
            format!("{} X{own}: {sort}. ", if universal { "forall" } else { "exists" })
        };
        let prefix: String = self.prefix.iter().enumerate().map(quantifier).collect();
        let names: Vec<String> = (0..self.prefix.len()).map(|own| format!("X{own}")).collect();
        match (self.is_defined, format!("rules({})", names.join(", "))) {
            (true, call) => format!("{declarations} def {call} := {matrix}; {prefix}{call}"),
            (false, _) => format!("{declarations} {prefix}{matrix}"),
        }
    }

    pub fn is_true(&self) -> bool {
        self.holds(&mut Vec::new())
    }

    /// Values are numbered, the constants first. Of those not yet in use, any one is as good as all.
    fn holds(&self, values: &mut Vec<usize>) -> bool {
        let fails = |&(equal, own, other): &Literal| {
            let other = match other {
                Side::Variable(other) => values.get(other).copied(),
                Side::Constant(other) => Some(other),
            };
            values.get(own).zip(other).is_some_and(|(&own, other)| (own == other) != equal)
        };
        if self.clauses.iter().any(|clause| clause.iter().all(fails)) {
            return false;
        }
        let Some(&universal) = self.prefix.get(values.len()) else { return true };
        let (_, _, constants, is_infinite) = SORTS[self.sort];
        let used = values.iter().map(|value| value + 1).fold(constants.len(), usize::max);
        let decides = |value| {
            values.push(value);
            let holds = self.holds(values);
            values.pop();
            holds != universal
        };
        (0..used + usize::from(is_infinite)).any(decides) != universal
    }
}
