//! Working formulas as text: the input language, with an index on each negation.

use rustc_hash::{FxHashMap, FxHashSet};

use super::basic::{Atom, Basic, Var};
use super::working::{Arena, Rewrite, Working, WorkingId};
use crate::logic::{Id, Name, Spelling, continues_identifier, is_identifier};

/// A step is cut short after about this many bytes.
const LINE: usize = 600;
/// A result is never cut short, so one of more bytes than this is not shown.
const RESULT: usize = 4 << 20;

const INDICES: [&str; 6] = ["¬⁰", "¬¹", "¬²", "¬³", "¬⁴", "¬⁵"];

/// Gives each variable one name, which nothing else has, when it is first shown.
#[derive(Default)]
pub(super) struct Notation {
    names: FxHashMap<Var, Name>,
    taken: FxHashSet<Name>,
    has_taken_symbols: bool,
    /// For each name as it was written, the last number that was put after it.
    numbers: FxHashMap<Name, usize>,
    out: String,
    /// The length of `out` at which the rest is left out.
    end: usize,
}

impl Notation {
    /// The query's `free` variables, which start the arena in reverse, have first choice of names.
    pub fn new(arena: &Arena, free: usize) -> Self {
        let mut this =
            Notation { taken: ["_".into()].into_iter().collect(), ..Notation::default() };
        (0..free).rev().for_each(|u| this.name(arena, Var::new(u)));
        this
    }

    /// `matched => result`
    pub fn rewrite(&mut self, arena: &Arena, Rewrite { matched, result }: &Rewrite) -> String {
        self.end = LINE;
        if !matched.atoms.is_empty() {
            self.conjunction(arena, matched, &[]);
            self.out += " => ";
            self.end = self.out.len() + LINE;
        }
        self.conjunction(arena, &Basic::default(), result);
        // Only a very long name takes a line this far past its end.
        arena.spend(self.out.len().saturating_sub(4 * LINE));
        std::mem::take(&mut self.out)
    }

    /// The disjunction `p₅` of section 4.7, in full, where the `finals` are the negations of its
    /// disjuncts. A child's equations that its parent has too are left out (Property 4.5.4).
    pub fn solved(&mut self, arena: &Arena, finals: &[WorkingId]) -> Option<String> {
        self.end = RESULT;
        for (position, formula) in finals.iter().map(|&formula| &arena[formula]).enumerate() {
            self.out += if position > 0 { " | (" } else { "(" };
            self.quantifier(arena, &formula.bound);
            self.conjunction(arena, &formula.basic, &[]);
            let inherited: FxHashSet<&Atom> = formula.basic.equations().collect();
            for child in formula.children.iter().map(|&child| &arena[child]) {
                self.out += " & ~(";
                self.quantifier(arena, &child.bound);
                self.conjunction(arena, &child.basic.only(|atom| !inherited.contains(atom)), &[]);
                self.out += ")";
            }
            self.out += ")";
        }
        match (std::mem::take(&mut self.out), finals) {
            (text, _) if text.len() >= RESULT => None,
            (_, []) => Some("false".into()),
            (text, [_]) => Some(text[1..text.len() - 1].into()),
            (text, _) => Some(text),
        }
    }

    /// The name as it was written, or as near as can be read back, with a number if that is taken.
    fn name(&mut self, arena: &Arena, u: Var) {
        let mut name = arena.variables[u].0.clone();
        if !is_identifier(&name) {
            name = format!("_{name}").replace(|c| !continues_identifier(c), "_").into();
        }
        let stem = Name::from(name.strip_suffix('_').unwrap_or(&name));
        let number = self.numbers.entry(name.clone()).or_insert(usize::from(!stem.is_empty()));
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = smol_str::format_smolstr!("{stem}_{number}");
        }
        self.names.insert(u, name);
    }

    fn variable(&mut self, arena: &Arena, u: Var) {
        if !self.names.contains_key(&u) {
            // A quantified variable would hide a constant of its name.
            if !std::mem::replace(&mut self.has_taken_symbols, true) {
                let symbols = arena.signature.symbols().map(|symbol| &symbol.spelling);
                self.taken.extend(symbols.filter_map(|spelling| match spelling {
                    Spelling::Word(name) => Some(name.clone()),
                    _ => None,
                }));
            }
            self.name(arena, u);
        }
        self.out += &self.names[&u];
    }

    /// Writes the items while there is room.
    fn list<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        write: impl Fn(&mut Self, T),
    ) {
        for (position, item) in items.into_iter().enumerate() {
            self.out += if position > 0 { separator } else { "" };
            if self.out.len() >= self.end {
                return self.out += "...";
            }
            write(self, item);
        }
    }

    fn quantifier(&mut self, arena: &Arena, bound: &[Var]) {
        if bound.is_empty() {
            return;
        }
        let is_sorted = arena.signature.has_closed_sorts();
        self.out += "exists ";
        self.list(bound, if is_sorted { ", " } else { " " }, |this, &x| {
            this.variable(arena, x);
            if is_sorted {
                this.out.extend([": ", &arena.sort(x).name]);
            }
        });
        self.out += ". ";
    }

    fn conjunction(&mut self, arena: &Arena, basic: &Basic, children: &[WorkingId]) {
        let atoms = basic.atoms.len();
        if atoms + children.len() == 0 {
            self.out += "true";
        }
        self.list(0..atoms + children.len(), " & ", |this, at| match basic.atoms.get(at) {
            Some(atom) => this.atom(arena, atom),
            None => {
                let Working { index, bound, basic, children } = &arena[children[at - atoms]];
                this.out.extend([INDICES[usize::from(*index)], "("]);
                this.quantifier(arena, bound);
                this.conjunction(arena, basic, children);
                this.out += ")";
            }
        });
    }

    fn atom(&mut self, arena: &Arena, atom: &Atom) {
        let (open, separator, close) = match atom {
            Atom::Finite(u) => {
                self.out += "finite(";
                self.variable(arena, *u);
                return self.out += ")";
            }
            Atom::Equal(..) => (String::new(), "", ""),
            Atom::App(_, f, args) => match &arena.signature.symbol(*f).spelling {
                Spelling::Cons => ("[".into(), " | ", "]"),
                spelling if args.is_empty() => (spelling.to_string(), "", ""),
                spelling => (format!("{spelling}("), ", ", ")"),
            },
        };
        self.variable(arena, atom.subject());
        self.out.extend([" = ", &open]);
        self.list(atom.right(), separator, |this, &v| this.variable(arena, v));
        self.out += close;
    }
}
