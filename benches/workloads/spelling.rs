//! Respells a plain SMT-LIB script as a sentence of the tree language, which is true if the script
//! is satisfiable. So a family is written once, and both languages get the same problem.

enum Item<'t> {
    Word(&'t str),
    List(Vec<Item<'t>>),
}

/// The items up to the next unmatched `)`.
fn read<'t>(tokens: &mut impl Iterator<Item = &'t str>) -> Vec<Item<'t>> {
    let mut items = Vec::new();
    loop {
        items.push(match tokens.next() {
            None | Some(")") => return items,
            Some("(") => Item::List(read(tokens)),
            Some(word) => Item::Word(word),
        });
    }
}

fn joined(items: &[Item], separator: &str, spell: impl Fn(&Item) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(separator)
}

fn applied(name: &str, args: &[Item], spell: impl Fn(&Item) -> String) -> String {
    if args.is_empty() { name.into() } else { format!("{name}({})", joined(args, ", ", spell)) }
}

impl Item<'_> {
    /// The first word, and what follows it.
    fn parts(&self) -> (&str, &[Self]) {
        match self {
            Item::Word(word) => (word, &[]),
            Item::List(items) => (items[0].parts().0, &items[1..]),
        }
    }

    fn sort(&self) -> String {
        self.parts().1[0].formula()
    }

    fn variable(&self) -> String {
        format!("{}: {}", self.parts().0, self.sort())
    }

    fn formula(&self) -> String {
        let infix = |args, sign| format!("({})", joined(args, sign, |own| own.formula()));
        match self.parts() {
            ("and", args) => infix(args, " & "),
            ("or", args) => infix(args, " | "),
            ("=>", args) => infix(args, " -> "),
            ("=", args) => infix(args, " = "),
            ("distinct", args) => infix(args, " != "),
            ("not", [inner]) => format!("~{}", inner.formula()),
            (binder @ ("exists" | "forall"), [Item::List(bound), body]) => {
                let bound = joined(bound, ", ", |own| own.variable());
                format!("({binder} {bound}. {})", body.formula())
            }
            (name, args) => applied(name, args, |own| own.formula()),
        }
    }
}

pub fn in_tree_language(script: &str) -> String {
    let spaced = script.replace('(', " ( ").replace(')', " ) ");
    let (mut program, mut constants, mut facts) = (String::new(), Vec::new(), Vec::new());
    for command in read(&mut spaced.split_whitespace()) {
        match command.parts() {
            ("declare-datatype", [Item::Word(sort), Item::List(constructors)]) => {
                let spell = |own: &Item| applied(own.parts().0, own.parts().1, |own| own.sort());
                program += &format!("data {sort} = {};\n", joined(constructors, " | ", spell));
            }
            ("define-fun", [Item::Word(name), Item::List(parameters), _, body]) => {
                let head = applied(name, parameters, |own| own.variable());
                program += &format!("def {head} := {};\n", body.formula());
            }
            ("declare-const", [Item::Word(name), Item::Word(sort)]) => {
                constants.push(format!("{name}: {sort}"));
            }
            ("assert", [fact]) => facts.push(fact.formula()),
            _ => {}
        }
    }
    format!("{program}exists {}.\n{}\n", constants.join(", "), facts.join("\n& "))
}
